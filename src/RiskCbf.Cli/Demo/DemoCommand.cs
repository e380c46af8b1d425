using System.CommandLine;
using RiskCbf.Ros;
using RiskCbf.Simulation.Noise;

namespace RiskCbf.Cli.Demo;

/// <summary>What scripts/demo runs.</summary>
internal static class DemoCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new Option<string>("--out")
        {
            Description = "Where the results go.",
            DefaultValueFactory = _ => "out/demo",
        };
        var noise = new Option<string>("--noise") { Description = "Overrides the pendulum's noise." };
        var fast = new Option<bool>("--fast") { Description = "Runs the pendulum as fast as the nodes answer." };
        noise.AcceptOnlyFromAmong(StandardNoise.Laws);
        var command = new Command("demo", "Runs the nodes on a private graph, and draws the result.")
        {
            folder,
            noise,
            fast,
        };
        command.Hidden = true;
        var arguments = new ConfigArguments(command);
        command.SetAction(parsed =>
        {
            Config config = arguments.Load(parsed, terminal);
            using var graph = new DemoGraph(terminal);
            try
            {
                switch (config.Setup.ModelType)
                {
                    case "pendulum":
                        new PendulumDemo(config, graph, terminal)
                            .Run(parsed.GetRequiredValue(folder), parsed.GetValue(noise), parsed.GetValue(fast));
                        return 0;
                    case "mobile_base" when parsed.GetValue(noise) is not null || parsed.GetValue(fast):
                        throw new InputException("--noise and --fast are for the pendulum; the base runs in real time");
                    case "mobile_base":
                        new MobileBaseDemo(config, graph, terminal).Run(parsed.GetRequiredValue(folder));
                        return 0;
                    default:
                        throw new InputException($"the demo has no plant for the model '{config.Setup.ModelType}'; "
                            + "'risk-cbf simulate' runs any model");
                }
            }
            catch (DemoEndedException ended)
            {
                terminal.Say(ended.Message);
                return ended.ExitCode;
            }
        });
        return command;
    }
}
