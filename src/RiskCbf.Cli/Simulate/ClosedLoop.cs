using MathNet.Numerics.Random;
using RiskCbf.Cli.Reports;
using RiskCbf.Nodes.Monitoring;
using RiskCbf.Nodes.Setup;
using RiskCbf.Numerics;

namespace RiskCbf.Cli.Simulate;

/// <summary>The plant, its controller and one filter, for one thread.</summary>
/// <param name="scenario">What is simulated.</param>
/// <param name="options">The filter's options, or null for no filter. The input limits hold either way.</param>
internal sealed class ClosedLoop(Scenario scenario, FilterOptions? options)
{
    // A path that rides the boundary exactly is inside, whatever its last digits say.
    private const double Rounding = 1e-10;

    private readonly Model model = scenario.Setup.Model.Model;
    private readonly IStepFilter? filter = options is null ? null : scenario.Setup.Model.CreateFilter(options);

    // The standard barrier has no ε, and is to face the same worst law as the configured filter.
    private readonly SafeRegion region =
        new(options is null || options.Risk == RiskMeasure.Expectation ? scenario.Setup.Options : options);

    /// <summary>Makes one run. Its noise depends on the seed and its number alone.</summary>
    public void Run(long number, Tally tally, Trace? trace = null)
    {
        int n = model.StateCount, m = model.InputCount;
        var random = new Xoshiro256StarStar(Mix(scenario.Seed, number), threadSafe: false);
        Span<double> x = stackalloc double[n], next = stackalloc double[n], w = stackalloc double[n], slope = stackalloc double[n];
        Span<double> nominal = stackalloc double[m], command = stackalloc double[m];
        scenario.Start.CopyTo(x);
        double h = region.MinH(x), least = h;
        for (int step = 0; step < scenario.Steps && !double.IsNaN(least); step++)
        {
            scenario.Law(x, step * scenario.Setup.Dt, nominal);
            FilterResult result = Filter(x, nominal, command, tally);
            trace?.Add(step * scenario.Setup.Dt, x, nominal, command, h);

            var (_, barrier, context) = region.Barriers[Tightest(result.Barrier, x)];
            model.Advance(x, command, next);
            barrier.Evaluate(next, slope);
            scenario.Noise.Draw(random, slope, context.Epsilon, w);
            Dense.AddScaled(next, 1, w);
            if (result.Status == StepStatus.Corrected && barrier.Value(next) < context.Alpha * barrier.Value(x) - Rounding)
            {
                tally.MissedSteps++;
            }

            next.CopyTo(x);
            h = Dense.IsFinite(x) ? region.MinH(x) : double.NaN;
            least = Math.Min(least, h);
        }

        tally.Runs++;
        tally.UnsafeRuns += least >= -Rounding ? 0 : 1;
        tally.MinH = Math.Min(tally.MinH, least);
    }

    /// <summary>Spreads the seeds apart, so that seed 2 does not repeat the runs of seed 1. No two runs share one.</summary>
    private static int Mix(long seed, long number) => (int)((((ulong)seed * 0x9E3779B97F4A7C15) >> 32) + (ulong)number);

    private FilterResult Filter(ReadOnlySpan<double> x, ReadOnlySpan<double> nominal, Span<double> command, Tally tally)
    {
        tally.Steps++;
        if (filter is null)
        {
            scenario.Setup.Range.Clamp(nominal, command);
            return default;
        }

        FilterResult result = filter.Step(x, nominal, command);
        if (result.Status == StepStatus.Fallback)
        {
            command.Clear();
            scenario.Setup.Fallback?.CopyTo(command);
            tally.FallbackSteps++;
            return result;
        }

        double squares = 0;
        for (int j = 0; j < command.Length; j++)
        {
            squares += (command[j] - nominal[j]) * (command[j] - nominal[j]);
        }

        tally.CorrectedSteps += result.Status == StepStatus.Corrected ? 1 : 0;
        tally.RelaxedSteps += result.Status == StepStatus.Relaxed ? 1 : 0;
        tally.TotalCorrection += Math.Sqrt(squares);
        tally.MaxCorrection = Math.Max(tally.MaxCorrection, Math.Sqrt(squares));
        return result;
    }

    /// <summary>The barrier that the filter named, or else the one with the least value.</summary>
    private int Tightest(string? name, ReadOnlySpan<double> x)
    {
        for (int i = 0; i < region.Barriers.Length; i++)
        {
            if (region.Barriers[i].Name == name)
            {
                return i;
            }
        }

        (int Index, double Value) least = (0, double.PositiveInfinity);
        for (int i = 0; i < region.Barriers.Length; i++)
        {
            least = region.Barriers[i].Function.Value(x) is var value && value < least.Value ? (i, value) : least;
        }

        return least.Index;
    }
}
