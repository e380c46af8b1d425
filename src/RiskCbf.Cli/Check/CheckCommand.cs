using System.CommandLine;
using RiskCbf.Barriers;
using RiskCbf.Ros;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Setup;
using static RiskCbf.Cli.Output.Printing;

namespace RiskCbf.Cli.Check;

/// <summary>What <c>check --json</c> prints.</summary>
internal sealed record CheckResult(
    string Model,
    IReadOnlyList<string> States,
    IReadOnlyList<string> Inputs,
    IReadOnlyList<BarrierSummary> Barriers,
    IReadOnlyList<Finding> Findings,
    double[] SampledMin,
    double[] SampledMax)
{
    public bool Valid => Findings.All(finding => finding.Severity != FindingLevel.Error);
}

internal static class CheckCommand
{
    public static Command Create(Terminal terminal)
    {
        var min = new Option<string>("--min") { Description = "The least states to sample, as in -1,-2." };
        var max = new Option<string>("--max") { Description = "The greatest states to sample." };
        var strict = new Option<bool>("--strict") { Description = "Treats warnings as errors." };
        Option<bool> json = Options.Json();
        var command = new Command("check", "Validates parameter files, and explains what the filter will do.")
        {
            min,
            max,
            strict,
            json,
        };
        var arguments = new ConfigArguments(command);
        command.SetAction(parsed =>
        {
            Config config = arguments.Load(parsed, terminal);
            Model model = config.Setup.Model;
            foreach (string refusal in config.Sources.StockRefusals)
            {
                terminal.Warn(refusal);
            }

            CheckResult result = Examine(config.Setup, parsed.State(min, model), parsed.State(max, model));
            if (parsed.GetValue(json))
            {
                terminal.Output.WriteJson(result);
            }
            else
            {
                Print(result, model, terminal.Output);
            }

            FindingLevel fatal = parsed.GetValue(strict) ? FindingLevel.Warning : FindingLevel.Error;
            if (result.Findings.FirstOrDefault(finding => finding.Severity >= fatal) is { } failure)
            {
                terminal.Output.Flush();
                throw new InputException($"{string.Join(", ", config.Paths)}: {failure.Message}");
            }
        });
        return command;
    }

    private static CheckResult Examine(FilterSetup setup, double[]? min, double[]? max)
    {
        Model model = setup.Model;
        var barriers = setup.Robot.OneStepFilter?.Barriers ?? [];
        var samples = new Samples([.. barriers.Select(barrier => barrier.Function)], model.StateCount, min, max);
        List<Finding> findings = [.. new RoomCheck(barriers, setup.Options, samples).Run()];
        if (barriers.Count > 0 && !findings.Exists(finding => finding.Kind == "empty_set"))
        {
            findings.AddRange(new InputCheck(setup, samples).Run());
        }

        findings.AddRange(barriers.Where(each => each.Function is ExpressionFunction)
            .Select(each => CurvatureCheck.Run(each, model, samples)));
        findings.AddRange(setup.Robot.Check());
        if (setup.LacksRobotDescription)
        {
            findings.Add(new("not_checked", FindingLevel.Note, Basis.Exact,
                "The limits come from a URDF. To examine them, add -p model.urdf_file:=FILE."));
        }

        // A command that uses all of its room closes the share 1 − α of h for each dt that its state stays in use.
        double blind =
            barriers.Select(barrier => setup.Dt / (1 - barrier.Alpha)).DefaultIfEmpty(double.PositiveInfinity).Min();
        if (setup.Topics.StateTimeout / 1e9 > blind * (1 + 1e-9))
        {
            findings.Add(new("long_timeout", FindingLevel.Note, Basis.Exact,
                $"If states stop coming, commands on the last one can reach the boundary in {blind:g3} s, "
                + $"which is before state.timeout ({setup.Topics.StateTimeout / 1e9} s) brings the fallback."));
        }

        if (!setup.Robot.HasStop)
        {
            findings.Add(
                new("no_fallback", FindingLevel.Warning, Basis.Exact,
                    "The node will not start without fallback.command."));
        }

        return new CheckResult(
            setup.ModelType,
            model.StateNames,
            model.InputNames,
            [.. barriers.Select(barrier => BarrierSummary.Of(barrier, setup.Options.Disturbance, samples))],
            [.. findings.OrderByDescending(finding => finding.Severity)],
            samples.Min,
            samples.Max);
    }

    private static void Print(CheckResult result, Model model, TextWriter output)
    {
        output.WriteLine(
            $"Model {result.Model}, with the states {string.Join(", ", result.States)} and the inputs "
            + $"{string.Join(", ", result.Inputs)}.\n");
        if (result.Barriers.Count > 0)
        {
            output.WriteTable([
                ["barrier", "margin", "settles at h", "distance", "leaves from there", "unless relaxed", "basis"],
                .. result.Barriers.Select(barrier => new[]
                {
                    barrier.Name + (barrier.StepsAhead > 1 ? $" ({barrier.StepsAhead} steps ahead)" : ""),
                    Number(barrier.Margin),
                    Number(barrier.SettlesAt),
                    Number(barrier.SettleDistance),
                    "≤ " + Percent(barrier.ExitProbability),
                    "≤ " + Percent(barrier.Epsilon),
                    Word(barrier.Basis),
                }),
            ]);
            output.WriteLine("""

                The margin is the room kept for one step's disturbance, in the units of h. Pressed against
                a barrier, the state settles at the h and the distance given. The last figures bound the chance
                of leaving the set in one step.

                """);
        }

        foreach (Finding finding in result.Findings)
        {
            output.WriteLine($"{Word(finding.Severity)} ({Word(finding.Basis)}): {finding.Message}");
        }

        if (result.Barriers.Count > 0)
        {
            output.WriteLine(
                $"Samples lie between {Named(model, result.SampledMin)} and {Named(model, result.SampledMax)}; --min "
                + "and --max change that.");
        }
    }

    private static string Word(Enum value) => value.ToString().ToLowerInvariant();
}
