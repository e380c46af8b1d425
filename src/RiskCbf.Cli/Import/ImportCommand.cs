using System.CommandLine;
using RiskCbf.Ros;
using RiskCbf.Ros.Parameters;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Import;

/// <summary><c>risk-cbf import</c>: the filter's parameters for a robot that runs Nav2.</summary>
internal static class ImportCommand
{
    // As in config/mobile_base.yaml.
    private const double TimeConstant = 0.475;
    private const double Epsilon = 0.05;
    private const double Timeout = 0.5;

    public static Command Create(Terminal terminal)
    {
        var files = new Argument<string[]>("FILE")
        {
            Description = "Nav2's parameter file. Add the collision monitor's, if that has one of its own.",
            Arity = ArgumentArity.OneOrMore,
        };
        var command = new Command(
            "import", $"Prints the filter's parameters for a robot that runs Nav2, with {Draft.Mark} on each guess.");
        command.Add(files);
        command.SetAction(parsed => Run(new Nav2Parameters(parsed.GetRequiredValue(files)), terminal));
        return command;
    }

    private static void Run(Nav2Parameters nav2, Terminal terminal)
    {
        var sources = new Sources(nav2);
        var draft = new Draft();
        WriteIntroduction(draft, nav2, sources);
        draft.Group($"/**/{FilterSetup.NodeName}", () =>
            draft.Group("ros__parameters", () => WriteParameters(draft, nav2, sources)));
        terminal.Output.Write(draft.ToString());

        sources.LeftOut.ForEach(sentence => terminal.Warn(ParameterFileWriter.Comment(sentence)[2..]));
        terminal.Say($"Before you drive, go through what is marked {Draft.Mark}: {string.Join(", ", draft.Guesses)}.");
        WarnIfRefused(draft, terminal);
    }

    private static void WriteIntroduction(Draft draft, Nav2Parameters nav2, Sources sources)
    {
        Nav2Node monitor = nav2.Monitor;
        string odometry = nav2.Smoother.Topic("odom_topic") ?? nav2.Controller.Topic("odom_topic") ?? "odom";
        string input = monitor.Topic("cmd_vel_in_topic") ?? "cmd_vel_smoothed";
        string output = monitor.Topic("cmd_vel_out_topic") ?? "cmd_vel";
        draft.Note($"From Nav2's parameters. What they do not tell is marked {Draft.Mark}. See docs/nav2.md.");
        draft.Note("");
        draft.Note("  ros2 launch risk_cbf_ros mobile_base.launch.py config:=THIS_FILE \\");
        draft.Note($"    state_topic:={odometry} nominal_command_topic:={input} command_topic:={output}");
        draft.Note("");

        List<string> zones = [.. Zones.Describe(monitor)];
        draft.Note(zones.Count > 0 ? "What became of the collision monitor's zones:" : "The file has no zones.");
        zones.ForEach(zone => draft.Note($"- {zone}"));
        sources.LeftOut.ForEach(draft.Note);
        draft.BlankLine();
    }

    private static void WriteParameters(Draft draft, Nav2Parameters nav2, Sources sources)
    {
        draft.Note("Nav2's lifecycle manager activates the filter, as it did the monitor.");
        draft.Set("autostart", false);
        draft.BlankLine();

        new BaseDescription(nav2).Write(draft);
        draft.Set("time_constant", TimeConstant);
        draft.Group("risk", () => draft.Set("epsilon", Epsilon));
        draft.Group("obstacles", () => draft.Set("moving", true));
        draft.BlankLine();

        draft.Set("safe_sets", sources.Sensors.Select(sensor => sensor.Name).ToArray());
        sources.Sensors.ForEach(sensor => sensor.Write(draft));
        draft.BlankLine();

        draft.Group("state", () => draft.Set("timeout", Timeout));
        draft.Group("nominal", () =>
        {
            WriteTwistType(draft, nav2);
            draft.Set("timeout", Timeout);
        });
        draft.Group("command", () =>
        {
            WriteTwistType(draft, nav2);
            if (nav2.Monitor.Number("stop_pub_timeout") is > 0 and double quietAfter)
            {
                draft.Set("quiet_after", quietAfter);
            }
        });
    }

    private static void WriteTwistType(Draft draft, Nav2Parameters nav2)
    {
        const string Key = "enable_stamped_cmd_vel";
        bool? setting = nav2.Monitor.Flag(Key) ?? nav2.Smoother.Flag(Key) ?? nav2.Controller.Flag(Key);

        // Kilted made stamped commands the default, and brought this parameter.
        bool isStamped = setting ?? nav2.Navigator.Has("error_code_name_prefixes");
        string type = isStamped ? "geometry_msgs/msg/TwistStamped" : "geometry_msgs/msg/Twist";
        if (setting is null)
        {
            draft.Guess("message", type, "Nav2's default is Twist up to Jazzy, and TwistStamped from Kilted on.");
        }
        else
        {
            draft.Set("message", type);
        }
    }

    private static void WarnIfRefused(Draft draft, Terminal terminal)
    {
        try
        {
            var sources = new ParameterSources();
            sources.AddText("output", draft.ToString());
            _ = new Configuration<FilterSetup>(sources.For(FilterSetup.NodeName), reader => FilterSetup.Read(reader));
        }
        catch (InputException error)
        {
            terminal.Warn($"the filter will not start until this is mended: {error.Message}");
        }
    }
}
