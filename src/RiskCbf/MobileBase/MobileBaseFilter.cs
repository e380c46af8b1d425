using System.Runtime.CompilerServices;
using RiskCbf.Barriers;
using RiskCbf.Solvers;

namespace RiskCbf.MobileBase;

/// <summary>How a command that does not pass is changed.</summary>
internal enum Correction
{
    /// <summary>Speed and turn rate are lowered separately, by as little as possible.</summary>
    Nearest,

    /// <summary>Both are lowered by one factor, which keeps the arc.</summary>
    Scale,

    /// <summary>As <see cref="Nearest"/>, but the base may also be turned to get past.</summary>
    Steer,
}

/// <summary>
/// The filter of a mobile base. It slows a command down, so that the base can still stop clear of every return and
/// inside every other set. <see cref="PathBarriers"/> states the condition.
/// </summary>
/// <remarks>
/// Whether odometry and readings are fresh is for the caller to judge. A step allocates nothing. An instance is for one
/// thread at a time.
/// </remarks>
internal sealed class MobileBaseFilter
{
    public const int MaxSensors = 32;

    // In m/s and rad/s. It bounds the search when no limits are given.
    private const double MaxVelocity = 100;

    private readonly StoppingCondition _condition;
    private readonly CommandSearch _search;
    private readonly Steering? _steering;
    private readonly Velocity2 _min;
    private readonly Velocity2 _max;
    private readonly double _kappa;
    private readonly double[] _scratch;

    /// <param name="options">With a <see cref="MobileBaseModel"/>, and a disturbance in the body's frame.</param>
    /// <param name="obstacles">Null for the defaults.</param>
    /// <param name="correction">How commands are changed.</param>
    public MobileBaseFilter(
        FilterOptions options, ObstacleSettings? obstacles = null, Correction correction = Correction.Nearest)
    {
        options.Validate();
        var configured = (MobileBaseModel)options.Model;
        Model = options.Estimator is null ? configured : configured.AdaptableCopy();
        _kappa = WorstCaseCvar.Kappa(options.Risk.Epsilon);
        Require.That(options.Infeasible.Rho is null, "infeasible.policy", "cannot be penalty: a base can always stop");
        InputRange range = options.Range();
        Require.That(
            range.Min.All(value => value <= 0), "input.min", "must not be above 0, or the base could not stop");
        Require.That(
            range.Max.All(value => value >= 0), "input.max", "must not be below 0, or the base could not stop");
        _min = Model.ToVelocity([.. range.Min.Select(value => Math.Max(value, -MaxVelocity))]);
        _max = Model.ToVelocity([.. range.Max.Select(value => Math.Min(value, MaxVelocity))]);

        SensorSet[] sensors = [.. options.SafeSets.OfType<SensorSet>()];
        Require.That(
            sensors.Length <= MaxSensors, "safe_sets", $"has {sensors.Length} sensors; the most is {MaxSensors}");
        var noise = new MotionNoise(Model, options.Disturbance, options.Estimator);
        Sensing = new(Model, noise, sensors, obstacles ?? new());
        Correction = correction;

        // A car cannot lower its speed and keep its turn rate.
        bool keepsArc = correction == Correction.Scale || Model.Drive == Drive.Ackermann;
        _condition = new StoppingCondition(Model, noise, CreateBarriers(options, Sensing));
        _search = new CommandSearch(Model, _condition, Model.ToVelocity(options.Weights()), keepsArc);
        _steering = correction == Correction.Steer ? new(Model, _kappa) : null;
        _scratch = new double[_condition.Capacity];

        // Otherwise the first step that gives one of these reasons would allocate them.
        RuntimeHelpers.RunClassConstructor(typeof(BaseReason).TypeHandle);
        RuntimeHelpers.RunClassConstructor(typeof(OdometryReason).TypeHandle);
    }

    /// <summary>If the margins adapt, its latency and braking are those in force at the last step.</summary>
    public MobileBaseModel Model { get; }

    public SensingSettings Sensing { get; }

    public Correction Correction { get; }

    /// <summary>The stopping paths of the last command, unless that step fell back.</summary>
    public ReadOnlySpan<StoppingPath> Paths => _condition.Paths;

    /// <summary>A generous bound on how far from the base a return can be and still matter to a command.</summary>
    public double Reach(BaseMemory memory, double time, Velocity2 nominal)
    {
        // In metres. It covers the margin, and the look ahead of steering.
        const double Spare = 1.5;
        double sent = memory.Sent.Count > 0 ? memory.Sent.Newest.Value.Speed : 0;
        double speed = Math.Max(Math.Max(memory.Odometry.Velocity.Speed, sent), Limit(nominal).Speed);
        double timeAtSpeed = Math.Abs(time - memory.Odometry.Stamp) + Model.Delay + Model.Dt + 1;
        return memory.Footprint.Circumradius + speed * (timeAtSpeed + speed / Model.Deceleration) + Spare;
    }

    public BaseMemory CreateMemory() => new(() => Sensing);

    /// <summary>
    /// Whether a return was an active constraint in the last step. Ask before the next reading is taken in.
    /// </summary>
    public bool Binds(BaseMemory memory, int sensor, int index)
    {
        for (int earlier = 0; earlier < sensor; earlier++)
        {
            index += memory.Sensors[earlier].Returns.PaddedCount;
        }

        return _search.Slack[index] < PathBarriers.ActiveSlack;
    }

    /// <summary>
    /// Filters one command. Unless it is steered, each part of the result lies between zero and the nominal one's.
    /// </summary>
    public FilterResult Step(BaseMemory memory, double time, Velocity2 nominal, out Velocity2 command)
    {
        command = Velocity2.Zero;
        if (WhyNotReady(memory, time, nominal) is { } failure)
        {
            return FilterResult.Fallback(failure);
        }

        memory.Adaptation?.ApplyTo(Model);
        PathStart start = memory.Start(ScanAge(memory), out bool isUnresponsive);
        Sensing.Noise.Update(LongestPathTime(start, time, nominal), _kappa);

        // A coarse simulated clock can lag behind the stamps.
        _condition.Begin(start, memory.Sent, Math.Max(time, memory.Odometry.Stamp));
        Velocity2 limited = Limit(nominal);
        Velocity2 target = _steering is null ? limited : Limit(_steering.Steer(limited, Paths[0].Committed, memory));
        if (!_condition.Prepare(memory, target))
        {
            return FilterResult.Fallback(BaseReason.TooFastToPredict);
        }

        if (double.IsNaN(_condition.MinH))
        {
            return FilterResult.Fallback(BaseReason.BarrierNotFinite);
        }

        command = _search.Solve(_condition.StopOutcome == StopOutcome.Clear ? target : Velocity2.Zero);
        FilterResult result = _condition.Describe(command, _search.Slack, _scratch);
        if (_condition.StopOutcome == StopOutcome.Collision)
        {
            return result with { Status = StepStatus.Relaxed, Cause = BaseReason.CannotStopInTime };
        }

        bool slowedDown = command != target;
        if (result.Violation > 0)
        {
            Reason reason = slowedDown ? result.Cause ?? BaseReason.Blocked : BaseReason.WithinMargin;
            return result with { Status = StepStatus.Relaxed, Cause = reason };
        }

        Reason? conflict = memory.OdometryCheck.Conflict;
        if (command == nominal)
        {
            return result with { Status = StepStatus.Unchanged, Cause = conflict };
        }

        Reason? cause = target == limited ? Reason.OutsideInputLimits : BaseReason.Steered;
        if (slowedDown && target == limited)
        {
            cause = command == Velocity2.Zero ? _search.Blocker : null;
            cause ??= isUnresponsive && HasStoodLong(memory) ? OdometryReason.Unresponsive : null;
        }

        return result with { Status = StepStatus.Corrected, Cause = conflict ?? cause };
    }

    /// <summary>
    /// Every base stands for a moment after a command to move, so only a longer time is worth a word.
    /// </summary>
    private static bool HasStoodLong(BaseMemory memory) =>
        memory.Sent.AllPointOneWay(since: memory.Odometry.Stamp - MobileBaseModel.MaxDelay)
        && memory.OdometryCheck.StillSince < memory.Odometry.Stamp - MobileBaseModel.MaxDelay;

    private static Reason? WhyNotReady(BaseMemory memory, double time, Velocity2 nominal)
    {
        if (memory.Odometry.IsEmpty)
        {
            return BaseReason.NoOdometry;
        }

        if (!nominal.IsFinite || !double.IsFinite(time))
        {
            return BaseReason.NominalNotFinite;
        }

        bool lacksReading = Array.Exists(memory.Sensors, sensor => sensor.Returns.Stamp is null);
        return memory.OdometryCheck.Fault ?? (lacksReading ? BaseReason.NoScan : null);
    }

    private static double ScanAge(BaseMemory memory)
    {
        double age = 0;
        foreach (SensorMemory sensor in memory.Sensors)
        {
            age = Math.Max(age, Math.Abs(memory.Odometry.Stamp - sensor.Returns.Stamp!.Value));
        }

        return age;
    }

    /// <summary>The returns' barriers come first, in the order of the sensors.</summary>
    private static PathBarriers[] CreateBarriers(FilterOptions options, SensingSettings sensing)
    {
        List<PathBarriers> barriers =
            [.. sensing.Sensors.Select((set, index) => new ReturnBarriers(index, set, options.ContextOf(set)))];
        if (sensing.Obstacles.Moving)
        {
            barriers.AddRange(
                sensing.Sensors.Select((set, index) => new TrackBarriers(index, set, options.ContextOf(set))));
        }

        double[]? stateCovariance = options.StateCovariance();
        int fences = 0;
        foreach (SafeSet set in options.SafeSets)
        {
            SetContext context = options.ContextOf(set);
            foreach (BarrierDefinition barrier in set.Define(context))
            {
                fences++;
                Require.That(
                    fences <= Require.MaxBarriers, "safe_sets", $"has more than {Require.MaxBarriers} barriers");
                barriers.Add(new FenceBarrier(barrier, context, stateCovariance));
            }
        }

        return [.. barriers];
    }

    /// <summary>From the oldest scan until the base would stand, in seconds.</summary>
    private double LongestPathTime(in PathStart start, double time, Velocity2 nominal)
    {
        Velocity2 limited = nominal.Clamp(_min, _max);
        double speed = Math.Max(start.Velocity.Speed, limited.Speed);
        double turnRate = Math.Max(Math.Abs(start.Velocity.Yaw), Math.Abs(limited.Yaw));
        double braking = Math.Max(speed / Model.Deceleration, turnRate / Model.AngularDeceleration);
        return start.ScanAge + Math.Abs(time - start.Time) + Model.Delay + Model.Dt + braking;
    }

    /// <summary>The command within the input limits and the turning radius. Scaling keeps its arc here too.</summary>
    private Velocity2 Limit(Velocity2 command)
    {
        Velocity2 clamped = command.Clamp(_min, _max);
        if (Correction == Correction.Scale && clamped != command)
        {
            double share = 1;
            for (int axis = 0; axis < Velocity2.Axes; axis++)
            {
                share = Math.Min(share, command[axis] == 0 ? 1 : clamped[axis] / command[axis]);
            }

            clamped = command.Times(share).Clamp(_min, _max);
        }

        return Model.WithinTurningRadius(clamped);
    }
}
