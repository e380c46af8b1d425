using RiskCbf.Barriers;
using RiskCbf.Estimation;
using RiskCbf.Stage.Setup;
using Barrier = RiskCbf.Barriers.Barrier;

namespace RiskCbf.Cli.Check;

/// <summary>One function h of a safe set.</summary>
internal sealed record Limit(string Set, string Name, BarrierFunction Function);

/// <summary>
/// The sets that are functions of the state alone, whatever kind of robot enforces them. A set whose barriers come
/// from a sensor has none to examine, and is left out.
/// </summary>
internal sealed class CheckedSets
{
    public CheckedSets(FilterSetup setup)
    {
        FilterOptions options = setup.Options;
        Limits =
        [
            .. from set in options.SafeSets
               from barrier in set.Define(options.ContextOf(set))
               select new Limit(set.Name, barrier.Name, barrier.Function),
        ];
        Names = [.. Limits.Select(limit => limit.Set).Distinct()];

        // What is checked is the configured disturbance, so nothing adapts.
        FilterOptions examined = options with
        {
            SafeSets = [.. options.SafeSets.Where(set => Names.Contains(set.Name))],
            Estimator = null,
        };

        // An estimate is examined as a state that moves by its corrections, and is as uncertain as it ends up.
        Estimate = options.SteadyEstimate();
        examined = Estimate is null ? examined : EstimateCheck.AsKnownState(examined, Estimate);
        Setup = Limits.Count > 0 ? setup.With(examined) : setup;
        Barriers = Setup.Robot.OneStepFilter?.Barriers ?? [];
    }

    /// <summary>The filter with only these sets.</summary>
    public FilterSetup Setup { get; }

    /// <summary>Where the Kalman filter's covariances end up, if there is one.</summary>
    public SteadyState? Estimate { get; }

    public IReadOnlyList<string> Names { get; }

    public IReadOnlyList<Limit> Limits { get; }

    /// <summary>The conditions on them. Empty if the robot does not use the one-step filter.</summary>
    public IReadOnlyList<Barrier> Barriers { get; }

    public bool Contains(double[] state) => Limits.All(limit => limit.Function.Value(state) >= 0);
}
