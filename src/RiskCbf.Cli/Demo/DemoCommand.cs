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
        var command = new Command("demo", "Runs a simulated robot and the filter as nodes, and draws the result.")
        {
            folder,
            noise,
            fast,
        };
        var arguments = new ConfigArguments(command);
        command.SetAction(parsed =>
        {
            Config config = arguments.Load(parsed, terminal);
            if (!DemoCatalog.Demos.TryGetValue(config.Setup.ModelType, out Action<DemoRequest>? run))
            {
                throw new InputException($"the demo has no plant for the model '{config.Setup.ModelType}'; "
                    + "'risk-cbf simulate' runs any model");
            }

            using var graph = new DemoGraph(terminal);
            try
            {
                run(new DemoRequest(config, graph, terminal, parsed.GetRequiredValue(folder))
                {
                    Noise = parsed.GetValue(noise),
                    Fast = parsed.GetValue(fast),
                });
                return 0;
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
