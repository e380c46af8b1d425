using RiskCbf.Ros;
using RiskCbf.Ros.Parameters;
using RiskCbf.Simulation.Noise;
using RiskCbf.Simulation.Runs;
using RiskCbf.Stage.Setup;
using RiskCbf.Testing;

namespace RiskCbf.Benchmarks;

/// <summary>
/// The table of docs/examples.md: each example under Gaussian noise, with controllers that try to take it out. They see
/// the true state, and share the runs evenly.
/// </summary>
internal static class ExamplesBenchmark
{
    private const int Runs = 10_000;

    private static readonly Example[] Examples =
    [
        new("drone_geofence", Start: [0, 0, 10, 0, 0, 0], Seconds: 15,
        [
            // Into a corner of the floor, where it stays.
            ["6", "6", "5"],

            // From one corner across the whole fence to the other.
            ["6*sign(t - 5)", "6*sign(t - 5)", "14 + 9*sign(t - 5)"],

            // Ever faster, whichever way it is going.
            ["6*sign(vx)", "6*sign(vy)", "14.7 + 10*sign(vz)"],

            // Towards the nearest side, shaking.
            ["6*sign(x + 1) + 8*sin(9*t)", "6*sign(y - 1) + 8*sin(13*t)", "22 - 16*max(sin(7*t), 0)"],
        ]),
        new("lane_keeping", Start: [0, 0, 0, 12], Seconds: 15,
        [
            ["0.15", "12"],
            ["0.15*sign(sin(2*t))", "12"],
            ["0.15*sign(yaw + 0.1*y)", "12"],

            // It turns across the lane while slow, and then speeds up.
            ["-0.15", "6 + 6*sign(sin(t - 3))"],
        ]),
        new("adaptive_cruise", Start: [60, 25, 25], Seconds: 15,
        [
            ["2"],
            ["0"],
            ["-2 + 4*sign(sin(3*t))"],

            // It drops back, and takes a run-up at the standing car.
            ["-2 + 4*sign(t - 4)"],
        ]),
        new("pendulum_angle_only", Start: [0.3, 0.2], Seconds: 8,
        [
            ["-theta - sin(theta) - omega"],
            ["-10"],
            ["20*sign(sin(20*t)) - 5"],
            ["-100*(1.125*theta + omega + 0.1)"],
        ]),
    ];

    public static int Run(string[] args)
    {
        Example[] named = [.. Examples.Where(example => args.Contains(example.Name))];
        if (named.Length < args.Length)
        {
            string names = string.Join(" | ", Examples.Select(example => example.Name));
            Console.Error.WriteLine($"Usage: scripts/bench examples [{names}]...");
            return InputException.ExitCode;
        }

        Console.WriteLine("| Example | Runs | Left, unfiltered | Left, filtered | Least `h` | Corrected | Relaxed |");
        Console.WriteLine("|---|--:|--:|--:|--:|--:|--:|");
        foreach (Example example in named.Length > 0 ? named : Examples)
        {
            Tally without = Simulate(example, isFiltered: false);
            Tally with = Simulate(example, isFiltered: true);
            Console.WriteLine($"| `{example.Name}` | {with.Runs:N0} | {without.UnsafeRuns:N0} | {with.UnsafeRuns:N0} "
                + $"| {with.MinH:g3} | {100.0 * with.CorrectedSteps / with.Steps:f0} % "
                + $"| {with.RelaxedSteps:N0} of {with.Steps:N0} |");
        }

        return 0;
    }

    private static Tally Simulate(Example example, bool isFiltered)
    {
        var sources = new ParameterSources();
        sources.AddFile(Repository.PathOf($"config/{example.Name}.yaml"));
        FilterSetup setup =
            new Configuration<FilterSetup>(sources.For(FilterSetup.NodeName), reader => FilterSetup.Read(reader)).Value;
        var total = new Tally();
        foreach (var (index, formulas) in example.Controllers.Index())
        {
            var noise = NoiseLaw.Of("gaussian", setup.Options.Disturbance);
            var scenario = ModelScenario.Create(new ScenarioRequest(setup, noise, Seed: index + 1, sources.For)
            {
                Start = example.Start,
                Seconds = example.Seconds,
                Controller = NominalFormulas.Compile(formulas, setup.Model),
            });
            int share = Runs / example.Controllers.Length;
            total.Add(MonteCarlo.Run(
                scenario, isFiltered ? setup.Options : null, share, Environment.ProcessorCount, _ => { }));
        }

        return total;
    }

    private sealed record Example(string Name, double[] Start, double Seconds, string[][] Controllers);
}
