using RiskCbf.Barriers;
using RiskCbf.Solvers;

namespace RiskCbf.MobileBase;

/// <summary>
/// The filter of a mobile base. It only ever slows a command down, so that the base can still stop clear of every
/// laser return and inside every other set. <see cref="PathBarriers"/> states the condition.
/// </summary>
/// <remarks>
/// Whether odometry and scans are fresh is for the caller to judge. A step allocates nothing, and its result depends
/// on its arguments alone. An instance is for one thread at a time.
/// </remarks>
internal sealed class MobileBaseFilter
{
    public const int MaxScans = 8;

    // In m/s and rad/s. It bounds the search when no limits are given.
    private const double MaxVelocity = 100;

    private readonly ReturnBarriers[] _scans;
    private readonly StoppingCondition _condition;
    private readonly CommandSearch _search;
    private readonly Velocity2 _min;
    private readonly Velocity2 _max;
    private readonly double[] _slack;

    /// <param name="options">With a <see cref="MobileBaseModel"/>, and a disturbance in the body's frame.</param>
    public MobileBaseFilter(FilterOptions options)
    {
        options.Validate();
        Model = (MobileBaseModel)options.Model;
        Require.That(options.Infeasible.Rho is null, "infeasible.policy", "cannot be penalty: a base can always stop");
        InputRange range = options.Range();
        Require.That(
            range.Min.All(value => value <= 0), "input.min", "must not be above 0, or the base could not stop");
        Require.That(
            range.Max.All(value => value >= 0), "input.max", "must not be below 0, or the base could not stop");
        _min = Model.ToVelocity([.. range.Min.Select(value => Math.Max(value, -MaxVelocity))]);
        _max = Model.ToVelocity([.. range.Max.Select(value => Math.Min(value, MaxVelocity))]);

        ScanSets = [.. options.SafeSets.OfType<ScanSet>()];
        Require.That(ScanSets.Count <= MaxScans, "safe_sets", $"has {ScanSets.Count} scans; the most is {MaxScans}");
        _scans = [.. ScanSets.Select(set => new ReturnBarriers(set, options.ContextOf(set)))];
        FenceBarrier[] fences = CreateFences(options);
        _condition = new StoppingCondition(Model, options.Disturbance, [.. _scans, .. fences]);
        _search = new CommandSearch(Model, _condition, Model.ToVelocity(options.Weights()));
        _slack = new double[_condition.Capacity];
    }

    public MobileBaseModel Model { get; }

    /// <summary>The lasers, in the order by which they are numbered.</summary>
    public IReadOnlyList<ScanSet> ScanSets { get; }

    /// <summary>The stopping paths of the last command, unless that step fell back.</summary>
    public ReadOnlySpan<StoppingPath> Paths => _condition.Paths;

    public BaseMemory CreateMemory() => new(Model, _scans.Length);

    /// <summary>
    /// Whether a return was an active constraint in the last step. Ask before the next scan is taken in.
    /// </summary>
    public bool Binds(int laser, int index)
    {
        for (int earlier = 0; earlier < laser; earlier++)
        {
            index += _scans[earlier].Count;
        }

        return _slack[index] < PathBarriers.ActiveSlack;
    }

    /// <summary>Filters one command. Each part of the result lies between zero and the nominal one's.</summary>
    public FilterResult Step(BaseMemory memory, double time, Velocity2 nominal, out Velocity2 command)
    {
        command = Velocity2.Zero;
        OdometryTrack odometry = memory.Odometry;
        if (odometry.IsEmpty)
        {
            return FilterResult.Fallback(BaseReason.NoOdometry);
        }

        if (!nominal.IsFinite || !double.IsFinite(time))
        {
            return FilterResult.Fallback(BaseReason.NominalNotFinite);
        }

        double scanAge = 0;
        for (int laser = 0; laser < _scans.Length; laser++)
        {
            _scans[laser].Returns = memory.Scans[laser];
            if (memory.Scans[laser].Stamp is not { } stamp)
            {
                return FilterResult.Fallback(BaseReason.NoScan);
            }

            scanAge = Math.Max(scanAge, Math.Abs(odometry.Stamp - stamp));
        }

        Velocity2 limited = nominal.Clamp(_min, _max);

        // A coarse simulated clock can lag behind the stamps.
        if (!_condition.Prepare(odometry, scanAge, memory.Sent, Math.Max(time, odometry.Stamp), limited))
        {
            return FilterResult.Fallback(BaseReason.TooFastToPredict);
        }

        if (double.IsNaN(_condition.MinH))
        {
            return FilterResult.Fallback(BaseReason.BarrierNotFinite);
        }

        if (_condition.StopOutcome == StopOutcome.Clear)
        {
            command = _search.Nearest(limited);
        }

        FilterResult result = _condition.Describe(command, _slack);
        if (_condition.StopOutcome == StopOutcome.Collision)
        {
            return result with { Status = StepStatus.Relaxed, Cause = BaseReason.CannotStopInTime };
        }

        bool slowedDown = command != limited;
        if (result.Violation > 0)
        {
            Reason reason = slowedDown ? BaseReason.Blocked : BaseReason.WithinMargin;
            return result with { Status = StepStatus.Relaxed, Cause = reason };
        }

        if (command == nominal)
        {
            return result with { Status = StepStatus.Unchanged };
        }

        return result with { Status = StepStatus.Corrected, Cause = slowedDown ? null : Reason.OutsideInputLimits };
    }

    private static FenceBarrier[] CreateFences(FilterOptions options)
    {
        double[]? stateCovariance = options.StateCovariance();
        List<FenceBarrier> fences = [];
        foreach (SafeSet set in options.SafeSets)
        {
            SetContext context = options.ContextOf(set);
            foreach (BarrierDefinition barrier in set.Define(context))
            {
                Require.That(
                    fences.Count < Require.MaxBarriers, "safe_sets", $"has more than {Require.MaxBarriers} barriers");
                fences.Add(new FenceBarrier(barrier, context, stateCovariance));
            }
        }

        return [.. fences];
    }
}
