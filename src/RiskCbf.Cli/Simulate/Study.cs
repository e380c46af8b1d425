using System.Text.Json.Nodes;
using RiskCbf.Simulation.Noise;
using RiskCbf.Simulation.Runs;
using static RiskCbf.Cli.Output.Printing;

namespace RiskCbf.Cli.Simulate;

/// <summary>The configured filter beside no filter and the standard barrier, on the same noise.</summary>
internal sealed class Study
{
    public Study(Scenario scenario, Sweep? sweep, int runs, int threads, Terminal terminal)
    {
        Scenario = scenario;
        Sweep = sweep;
        FilterOptions options = scenario.Setup.Options;
        int jobs = 3 + (sweep?.Values.Length ?? 0);
        int started = 0;
        Unfiltered = Run(null);
        Standard = Run(StandardOptions);
        Configured = options.Risk == RiskMeasure.Expectation ? Standard : Run(options);
        Swept = [.. (sweep?.Values ?? []).Select(value => (value, Run(sweep!.Apply(options, value))))];

        Tally Run(FilterOptions? filter)
        {
            int before = started;
            started++;
            return MonteCarlo.Run(
                scenario, filter, runs, threads, share => terminal.Progress("simulating", (before + share) / jobs));
        }
    }

    public Scenario Scenario { get; }

    public Sweep? Sweep { get; }

    public FilterOptions StandardOptions => Scenario.Setup.Options with { Risk = RiskMeasure.Expectation };

    public Tally Unfiltered { get; }

    public Tally Standard { get; }

    public Tally Configured { get; }

    public IReadOnlyList<(double Value, Tally Tally)> Swept { get; }

    public string Summary => $"{Configured.Runs} runs of {Scenario.Steps} steps {Scenario.Setting}, "
        + $"with {Scenario.Noise.Name} noise and the seed {Scenario.Seed}.";

    public string Legend
    {
        get
        {
            string legend = $"{Scenario.Legend} Intervals are exact, at 95 %.";
            return Scenario.Noise is ResampledLaw log ? $"{legend} {log.Caveat(Scenario.Steps)}" : legend;
        }
    }

    public List<string[]> Table() =>
    [
        [
            "filter", "runs that left the set", "least h", "corrected", "missed", "relaxed", "mean change",
            "largest change",
        ],
        Row("none", Unfiltered),
        Row("standard barrier", Standard),
        Row("as configured", Configured),
        .. Swept.Select(each => Row($"{Sweep!.Parameter} {each.Value}", each.Tally)),
    ];

    /// <summary>The configured filter's tally, with the others inside it.</summary>
    public JsonObject ToJson()
    {
        JsonObject json = Printing.ToJson(Configured);
        json["noise"] = Scenario.Noise.Name;
        json["seed"] = Scenario.Seed;
        json["no_filter"] = Printing.ToJson(Unfiltered);
        json["standard_barrier"] = Printing.ToJson(Standard);
        json["sweep"] = new JsonArray([.. Swept.Select(each =>
        {
            JsonObject row = Printing.ToJson(each.Tally);
            row.Insert(0, Sweep!.Parameter, each.Value);
            return row;
        })]);
        return json;
    }

    private static string[] Row(string name, Tally tally) =>
    [
        name,
        $"{Percent((double)tally.UnsafeRuns / tally.Runs)} "
        + $"({string.Join(" to ", tally.UnsafeShareInterval.Select(Percent))})",
        Number(tally.MinH),
        Percent((double)tally.CorrectedSteps / tally.Steps),
        Percent((tally.MissedSteps ?? double.NaN) / tally.CorrectedSteps),
        Percent((double)tally.RelaxedSteps / tally.Steps),
        $"{tally.MeanCorrection:g3}",
        $"{tally.MaxCorrection:g3}",
    ];
}
