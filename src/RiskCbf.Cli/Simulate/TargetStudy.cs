using System.Text.Json.Nodes;
using RiskCbf.Ros.Parameters;
using RiskCbf.Simulation.Noise;
using RiskCbf.Simulation.Runs;
using RiskCbf.Stage.Robots;
using static RiskCbf.Cli.Output.Printing;

namespace RiskCbf.Cli.Simulate;

/// <summary><c>simulate --target</c>: prints the ε and α for a risk of a whole run, or says what would help.</summary>
internal sealed class TargetStudy(Scenario scenario, double target, TargetSearch search, Terminal terminal)
{
    private readonly FilterOptions _options = scenario.Setup.Options;

    /// <param name="node">The filter's name in the parameter file.</param>
    /// <param name="asJson">Whether to print JSON in place of that file.</param>
    /// <returns>Whether the target was reached.</returns>
    public bool Run(string node, bool asJson)
    {
        Tuning? answer = search.Find();
        Tuning shown = answer ?? search.Safest();
        List<string> lines = answer is null ? DescribeFailure(shown) : DescribeAnswer(answer);
        terminal.EndProgress();
        if (asJson)
        {
            terminal.Output.WriteJson(ToJson(shown, reached: answer is not null, lines));
            return answer is not null;
        }

        if (answer is not null)
        {
            string comment = string.Join('\n', ["Found by risk-cbf simulate --target.", .. lines]);
            terminal.Output.Write(ParameterFileWriter.Write(node, Parameters(answer), comment));
        }

        if (answer is null || !terminal.OutputIsOnScreen)
        {
            lines.ForEach(terminal.Say);
        }

        return answer is not null;
    }

    private static string Left(Tally tally) =>
        $"{tally.UnsafeRuns} of {tally.Runs} ({Percent((double)tally.UnsafeRuns / tally.Runs)})";

    private IEnumerable<(string Name, object Value)> Parameters(Tuning answer)
    {
        yield return (FilterParameters.Alpha.Name, answer.Alpha);
        yield return (FilterParameters.Epsilon.Name, answer.Epsilon);
        if (_options.Risk == RiskMeasure.Expectation)
        {
            yield return (FilterParameters.Measure.Name, FilterParameters.Measure.Default!);
        }
    }

    private JsonObject ToJson(Tuning tuning, bool reached, List<string> lines)
    {
        JsonObject json = Printing.ToJson(tuning.Tally);
        json.Insert(0, "target", target);
        json.Insert(1, "reached", reached);
        json.Insert(2, "epsilon", tuning.Epsilon);
        json.Insert(3, "alpha", tuning.Alpha);
        json["noise"] = scenario.Noise.Name;
        json["seed"] = scenario.Seed;
        json["notes"] = new JsonArray([.. lines.Select(line => JsonValue.Create(line))]);
        return json;
    }

    private List<string> DescribeAnswer(Tuning answer)
    {
        List<string> lines =
        [
            $"With epsilon {answer.Epsilon} and alpha {answer.Alpha}, at most {Percent(target)} of runs leave the set, "
                + "with 95 % confidence.",
            $"A run is {scenario.Steps} steps {scenario.Setting}, with {scenario.Noise.Name} noise.",
            $"On fresh seeds, {Left(answer.Tally)} left. The mean change of the command was "
                + $"{answer.Tally.MeanCorrection:g3}, and the largest {answer.Tally.MaxCorrection:g3}.",
            "It holds for this model, start, controller and noise, and is no promise for others.",
        ];
        if (scenario.Noise is ResampledLaw log)
        {
            lines.Add(log.Caveat(scenario.Steps));
        }

        lines.AddRange(DescribeOwnSettings());
        return lines;
    }

    private List<string> DescribeFailure(Tuning safest)
    {
        List<string> lines =
        [
            $"No epsilon and alpha keep the share of runs that leave within {Percent(target)}. Of {search.Tried} "
                + "pairs, the safest was",
            $"epsilon {safest.Epsilon} with alpha {safest.Alpha}, where {Left(safest.Tally)} left. What would help:",
        ];
        if (StartsOutside())
        {
            lines.Add("- Start inside the safe set. These runs start outside it, where no filter can help.");
            return lines;
        }

        FilterOptions options = safest.ApplyTo(_options);
        if (options.InputMin is not null || options.InputMax is not null)
        {
            FilterOptions stronger =
                options with { InputMin = Widen(options.InputMin, -1), InputMax = Widen(options.InputMax, 1) };
            lines.AddRange(Remedy("More input: with input.min and input.max twice as wide", stronger, safest));
        }

        if (options.Estimator is null)
        {
            FilterOptions adapting = options with { Estimator = new DisturbanceEstimator(options.Disturbance) };
            lines.AddRange(Remedy("Margins that follow the errors: with disturbance.adapt", adapting, safest));
        }

        if (safest.Tally.RelaxedSteps > 0)
        {
            lines.Add($"- In {Percent((double)safest.Tally.RelaxedSteps / safest.Tally.Steps)} of the steps no command "
                + "met the condition. Widen the set, limit the speed, or give a backup.policy.");
        }

        if (safest.Tally.FallbackSteps > 0)
        {
            lines.Add($"- The filter fell back in {safest.Tally.FallbackSteps} steps. risk-cbf check shows where.");
        }

        lines.Add("- Smaller errors: a better model, with the mean and covariance from risk-cbf calibrate.");
        lines.Add("- Shorter runs, or a larger target.");
        lines.AddRange(DescribeOwnSettings());
        return lines;
    }

    /// <summary>Each limit twice as far from zero, unless that would narrow the range.</summary>
    private static double[]? Widen(IReadOnlyList<double>? limits, int side) =>
        limits?.Select(limit => limit * side > 0 ? 2 * limit : limit).ToArray();

    /// <summary>Tries other options on the same runs, and reports them if fewer runs leave.</summary>
    private IEnumerable<string> Remedy(string description, FilterOptions options, Tuning safest)
    {
        Tally tally = search.RunAgain(options);
        return tally.UnsafeRuns < safest.Tally.UnsafeRuns ? [$"- {description}, {Left(tally)} left."] : [];
    }

    private bool StartsOutside()
    {
        double? firstH = null;
        scenario.CreateLoop(null)(0, new Tally(), (_, _, _, _, h) => firstH ??= h);
        return firstH < -Scenario.Rounding;
    }

    private IEnumerable<string> DescribeOwnSettings() =>
        from set in _options.SafeSets
        where set.Alpha is not null || set.Epsilon is not null
        select $"The set {set.Name} has its own alpha or epsilon, which was not varied.";
}
