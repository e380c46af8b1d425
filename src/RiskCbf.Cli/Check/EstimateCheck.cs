using RiskCbf.Estimation;
using RiskCbf.Numerics;
using RiskCbf.Ros;
using RiskCbf.Stage.Robots;

namespace RiskCbf.Cli.Check;

/// <summary>What <c>check</c> makes of <c>state.measured</c>: it goes by the Kalman filter's steady state.</summary>
internal static class EstimateCheck
{
    /// <summary>The filter on a known state that is most like the filter on the estimate.</summary>
    public static FilterOptions AsKnownState(FilterOptions options, SteadyState estimate)
    {
        if (!Dense.IsFinite(estimate.Covariance) || !Dense.IsFinite(estimate.Correction))
        {
            throw new InputException("state.measured gives no finite estimate near state.initial: either a formula is "
                + "not finite there, or a state that the measurements do not reveal is unstable");
        }

        // A hidden state is as uncertain as the user's guess, and stays so.
        double[] stddev = StdDevs(estimate);
        foreach (int state in estimate.Hidden)
        {
            stddev[state] = options.Measurement!.InitialStdDev?[state] ?? 0;
        }

        return options with
        {
            Measurement = null,
            Disturbance = Disturbance.FromCovariance(estimate.Correction, options.Disturbance.Mean),
            StateStdDev = [.. stddev.Select((value, i) => double.Hypot(value, options.StateStdDev?[i] ?? 0))],
        };
    }

    public static IEnumerable<Finding> Run(FilterOptions options, SteadyState? estimate)
    {
        if (estimate is null)
        {
            yield break;
        }

        if (estimate.Hidden.Length == 0)
        {
            yield return new("estimate", FindingLevel.Note, Basis.Exact,
                "Near state.initial, with one measurement in each step, the estimate's standard deviations end up at "
                + $"{options.Model.Describe(StdDevs(estimate))}. The margins shown allow for that.");
            yield break;
        }

        string names = string.Join(", ", estimate.Hidden.Select(state => options.Model.StateNames[state]));
        string result = options.Measurement!.InitialStdDev is null
            ? "Unless motion does, the filter sends only the fallback. Measure more, or give state.initial_stddev."
            : "Unless motion does, the margins keep growing. The margins shown do not.";
        yield return new("hidden_state", FindingLevel.Warning, Basis.Exact,
            $"Near state.initial, state.measured does not reveal {names}. {result}");
    }

    private static double[] StdDevs(SteadyState estimate)
    {
        int n = (int)Math.Sqrt(estimate.Covariance.Length);
        return [.. Enumerable.Range(0, n).Select(i => Math.Sqrt(Math.Abs(estimate.Covariance[i * n + i])))];
    }
}
