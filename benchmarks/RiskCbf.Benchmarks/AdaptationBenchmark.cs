using RiskCbf.Ros.Parameters;
using RiskCbf.Simulation.Noise;
using RiskCbf.Simulation.Runs;
using RiskCbf.Stage.Setup;
using RiskCbf.Testing;

namespace RiskCbf.Benchmarks;

/// <summary>
/// The tables on <c>disturbance.adapt</c> in docs/disturbance.md: the pendulum pressed against its half-space, under
/// errors that it is not told of. With its whole state measured, it fails if any run is outside too often, or keeps too
/// far from the boundary. With only its angle measured, there is no such target.
/// </summary>
internal static class AdaptationBenchmark
{
    private const int Steps = 20_000;
    private const double MostShareOutside = 0.001;
    private const double MostDistanceRatio = 1.3;

    private static readonly (string Name, double Correlation, double Scale, double Bias)[] Cases =
    [
        ("As stated", 0, 1, 0),
        ("Correlation 0.6", 0.6, 1, 0),
        ("Correlation 0.8", 0.8, 1, 0),
        ("2.5 times as large", 0, 2.5, 0),
        ("A bias of 2 standard deviations", 0, 1, 2),
        ("A bias of 10", 0, 1, 10),
        ("Correlation 0.8, and 2.5 times as large", 0.8, 2.5, 0),
        ("The same, with a bias of 2", 0.8, 2.5, 2),
    ];

    public static int Run(string[] args)
    {
        if (!int.TryParse(args.ElementAtOrDefault(0) ?? "20", out int runs) || runs < 1)
        {
            throw new Ros.InputException("Usage: scripts/bench adaptation [RUNS]");
        }

        bool met = PrintTable(runs);
        Console.WriteLine("\nWith only the angle measured:\n");
        PrintTable(runs, "state.measured:=[theta]", "state.measurement_stddev:=[0.001]");
        return met ? 0 : 1;
    }

    /// <summary>Returns whether every row meets the targets.</summary>
    private static bool PrintTable(int runs, params string[] rules)
    {
        var sources = ParameterSources.Load(Repository.PathOf("config/pendulum_half_space.yaml"));
        Array.ForEach(rules, sources.AddRule);
        FilterSetup setup = FilterSetup.Read(new ParameterReader(sources.For(FilterSetup.NodeName)));
        FilterOptions stated = setup.Options;
        Console.WriteLine("| The true errors | Outside, fixed | Outside, adapted | In the worst run | Distance |");
        Console.WriteLine("|---|--:|--:|--:|--:|");
        bool met = true;
        foreach (var (name, correlation, scale, bias) in Cases)
        {
            Disturbance truth = Disturbance.FromStdDev([0.001 * scale, 0.003 * scale], [0, -0.003 * bias])
                .WithCorrelation(correlation);
            var scenario = new ModelScenario(setup, Steps, NoiseLaw.Of("gaussian", truth), Seed: 1, PressOnBoundary)
            {
                Start = [0, 0],
            };
            Outcome[] unaware = Simulate(scenario, stated, runs);
            Outcome[] adapted = Simulate(scenario, stated with { Estimator = new(stated.Disturbance) }, runs);
            Outcome[] informed = Simulate(scenario, stated with { Disturbance = truth }, runs);
            double worstShare = adapted.Max(run => run.ShareOutside);
            double distanceRatio = adapted.Zip(informed, (ours, best) => ours.MeanH / best.MeanH).Max();
            met &= worstShare <= MostShareOutside && distanceRatio <= MostDistanceRatio;
            Console.WriteLine($"| {name} | {100 * unaware.Average(run => run.ShareOutside):0.####} % "
                + $"| {100 * adapted.Average(run => run.ShareOutside):0.####} % | {100 * worstShare:0.###} % "
                + $"| {distanceRatio:F2} × |");
        }

        return met;
    }

    /// <summary>So large a torque that the filter corrects every step.</summary>
    private static void PressOnBoundary(ReadOnlySpan<double> state, double time, Span<double> nominal) =>
        nominal[0] = -100;

    private static Outcome[] Simulate(Scenario scenario, FilterOptions options, int runs)
    {
        ClosedLoop loop = scenario.CreateLoop(options);
        var outcomes = new Outcome[runs];
        for (int run = 0; run < runs; run++)
        {
            int outside = 0;
            double sum = 0;
            loop(run, new Tally(), (_, _, _, _, h) =>
            {
                outside += h < 0 ? 1 : 0;
                sum += h;
            });
            outcomes[run] = new Outcome((double)outside / Steps, sum / Steps);
        }

        return outcomes;
    }

    private readonly record struct Outcome(double ShareOutside, double MeanH);
}
