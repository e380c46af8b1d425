using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RiskCbf.Arm.Collision;
using RiskCbf.Arm.Conditions;
using RiskCbf.Arm.Motion;

namespace RiskCbf.Arm;

/// <summary>
/// Finds the joint velocity nearest to the nominal one whose path to a stop meets the conditions of every
/// <see cref="ArmBarrier"/>. It is a cutting-plane method. A velocity is checked along its path with the real
/// kinematics, each barrier that objects adds its tangent plane, and the nearest velocity within all planes is checked
/// next. Only a velocity that has passed the check is returned. If none does, the arm brakes along the path that the
/// last step checked.
/// </summary>
/// <remarks>A step allocates nothing. An instance is for one thread at a time.</remarks>
internal sealed class ArmFilter
{
    private const int MaxRounds = 10;
    private const int MaxHalvings = 4;

    // A shortfall below this is rounding, in metres or radians.
    private const double Tolerance = 5e-6;

    private readonly ArmOptions _arm;
    private readonly JointUncertainty _uncertainty;
    private readonly JointSpaceBarrier[] _jointBarriers;
    private readonly PathConstraints _constraints;
    private readonly VelocitySolver _solver;
    private readonly double[] _velocity;
    private readonly double[] _candidate;

    // All barriers of this step.
    private readonly List<ArmBarrier> _barriers;

    // The barrier that last objected to a velocity of this step.
    private ArmBarrier? _binding;

    /// <exception cref="FilterConfigurationException">A setting is wrong.</exception>
    public ArmFilter(FilterOptions options, ArmOptions arm)
    {
        options.Validate();
        int joints = options.Model.StateCount;
        _uncertainty = new JointUncertainty(options, arm.ErrorsAccumulate);
        _arm = arm;
        _jointBarriers =
        [
            .. from set in options.SafeSets
               let context = options.ContextOf(set)
               from definition in set.Define(context)
               select new JointSpaceBarrier(definition, context, _uncertainty),
        ];
        Collisions = arm.Geometry is null ? null : new CollisionBarriers(options, arm.Geometry, _uncertainty);
        Require.That(
            _jointBarriers.Length > 0 || Collisions?.All.Count > 0,
            "safe_sets",
            "has no limit, and no pair of bodies that the joints can move, so there is nothing to keep safe");
        _barriers = new List<ArmBarrier>(_jointBarriers.Length + (Collisions?.All.Count ?? 0));
        Path = new ArmPath(joints, arm.Geometry?.Tree, arm.Braking);
        _constraints = new PathConstraints(joints);
        _solver = new VelocitySolver(Path, arm.Braking, arm.Correction, arm.SpeedLimits, options.Weights());
        _velocity = new double[joints];
        _candidate = new double[joints];

        // Otherwise the first step that gives one of these reasons would allocate them.
        RuntimeHelpers.RunClassConstructor(typeof(ArmReason).TypeHandle);
    }

    /// <summary>The path of the last step's velocity.</summary>
    public ArmPath Path { get; }

    /// <summary>Null if there is no <see cref="CollisionSet"/>.</summary>
    public CollisionBarriers? Collisions { get; }

    private ReadOnlySpan<CollisionBarrier> CollisionsInUse => Collisions is null ? [] : Collisions.InUse;

    /// <summary>Forgets what speeds up the searches, so that no later result depends on an earlier step.</summary>
    public void Reset() => Collisions?.Reset();

    /// <summary>Evaluates the barriers for an arm at rest. Returns the least h.</summary>
    /// <param name="position">The commanded joints.</param>
    /// <param name="knownPassive">The passive joints, or nothing if they are not known.</param>
    public double Measure(ReadOnlySpan<double> position, ReadOnlySpan<double> knownPassive = default)
    {
        Span<double> passive = stackalloc double[Path.Errors.Length - position.Length];
        passive.Fill(double.NaN);
        knownPassive.CopyTo(passive);
        Array.Clear(_candidate);
        var state = new ArmState
        {
            Position = position,
            Origin = position,
            Velocity = _candidate,
            Passive = passive,
            Period = 1,
            Elapsed = 1,
        };
        return Begin(state) ? Least().Value : double.NaN;
    }

    /// <summary>Filters one velocity. It writes none in a fallback.</summary>
    public FilterResult Step(in ArmState state, ReadOnlySpan<double> nominal, Span<double> velocity)
    {
        if (!Begin(state))
        {
            return FilterResult.Fallback(Reason.ModelNotFinite);
        }

        _solver.Begin(state, nominal);
        FilterResult result = Search(nominal);
        _velocity.CopyTo(velocity);
        return result;
    }

    private bool Begin(in ArmState state)
    {
        Path.Begin(state);
        _uncertainty.Update(Path.Steps);
        _binding = null;
        bool isFinite = true;
        foreach (JointSpaceBarrier barrier in _jointBarriers)
        {
            isFinite &= barrier.Begin(Path);
        }

        Collisions?.Begin(Path);
        _barriers.Clear();
        _barriers.AddRange((ReadOnlySpan<ArmBarrier>)_jointBarriers);
        _barriers.AddRange((ReadOnlySpan<ArmBarrier>)CollisionsInUse);
        return isFinite;
    }

    /// <summary>The barrier with the least h at the last measured position.</summary>
    public ArmBarrier Least()
    {
        ArmBarrier least = _barriers[0];
        foreach (ArmBarrier barrier in _barriers)
        {
            least = barrier.Value < least.Value ? barrier : least;
        }

        return least;
    }

    private FilterResult Search(ReadOnlySpan<double> nominal)
    {
        bool retreats = _arm.Retreats && _arm.Correction == ArmCorrection.Nearest;
        if (retreats && TryCuttingPlanes(InsideMargin.Retreat))
        {
            return Report(nominal, null);
        }

        bool mayHold = !retreats || NeedsRetreat();
        bool retreatsSlowly = retreats && mayHold && TryRetreatWithinLimits();
        if (retreatsSlowly || (mayHold && TryCuttingPlanes(InsideMargin.Hold)) || TrySlower())
        {
            return Report(nominal, WhyHeld());
        }

        bool isOutOfTime = Collisions?.IsOutOfTime == true;
        Collisions?.RenewTime();
        Path.BrakingVelocity.CopyTo(_velocity);
        Path.Follow(_velocity);
        if (!Check(CollectionsMarshal.AsSpan(_barriers), InsideMargin.Hold))
        {
            return Report(nominal, StopsInTime() ? ArmReason.StopsInMargin : ArmReason.CannotStopInTime);
        }

        return Report(nominal, WhyHeld() ?? (isOutOfTime ? ArmReason.OutOfTime : ArmReason.Braking));
    }

    /// <summary>
    /// An arm that is far inside cannot get out as fast as the condition asks. It is asked for most of what its limits
    /// allow, or else for a little, since several barriers may pull different ways.
    /// </summary>
    private bool TryRetreatWithinLimits()
    {
        foreach (double share in (ReadOnlySpan<double>)[0.75, 0.1])
        {
            bool isWorthTrying = Collisions?.IsOutOfTime != true && AskForRise(share);
            if (isWorthTrying && TryCuttingPlanes(InsideMargin.RetreatWithinLimits))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Sets each barrier's <see cref="ArmBarrier.ReachableRise"/>. Returns false if none can rise.</summary>
    private bool AskForRise(double share)
    {
        Span<double> gradient = stackalloc double[_velocity.Length];
        bool canRise = false;
        foreach (ArmBarrier barrier in _barriers)
        {
            bool hasWayOut = barrier.NeedsRetreat && barrier.TryFindWayOut(Path, gradient);
            barrier.ReachableRise = hasWayOut ? share * _solver.FurthestAlong(gradient) : 0;
            canRise |= barrier.ReachableRise > 0;
        }

        return canRise;
    }

    private bool TryCuttingPlanes(InsideMargin rule)
    {
        _constraints.Clear();
        foreach (CollisionBarrier barrier in CollisionsInUse)
        {
            barrier.ForgetConstraints();
        }

        _solver.Limit(_velocity);
        for (int round = 1; !Check(rule); round++)
        {
            bool mayGoOn = round < MaxRounds && Collisions?.IsOutOfTime != true;
            if (!mayGoOn || !_solver.TrySolve(_constraints, _candidate) || _candidate.AsSpan().SequenceEqual(_velocity))
            {
                return false;
            }

            _candidate.CopyTo(_velocity, 0);
        }

        return true;
    }

    /// <summary>A backtracking line search, from the last velocity that was tried towards braking.</summary>
    private bool TrySlower()
    {
        for (int halving = 0; halving < MaxHalvings && Collisions?.IsOutOfTime != true; halving++)
        {
            for (int joint = 0; joint < _velocity.Length; joint++)
            {
                _velocity[joint] = (_velocity[joint] + Path.BrakingVelocity[joint]) / 2;
            }

            if (Check(InsideMargin.Hold))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Joint limits come first: they are cheap, and distances beyond them would only mislead.</summary>
    private bool Check(InsideMargin rule)
    {
        Path.Follow(_velocity);
        return Check(_jointBarriers, rule) && Check(CollisionsInUse, rule);
    }

    private bool Check(ReadOnlySpan<ArmBarrier> barriers, InsideMargin rule)
    {
        bool isMet = true;
        foreach (ArmBarrier barrier in barriers)
        {
            if (!barrier.Check(Path, rule, _constraints))
            {
                _binding = barrier;
                isMet = false;
            }
        }

        return isMet;
    }

    /// <summary>Whether the path breaks no limit and no clearance, though it may use up margins.</summary>
    private bool StopsInTime()
    {
        if (!Check(_jointBarriers, InsideMargin.Hold))
        {
            return false;
        }

        foreach (CollisionBarrier barrier in CollisionsInUse)
        {
            if (!barrier.KeepsClearance(Path))
            {
                _binding = barrier;
                return false;
            }
        }

        return true;
    }

    private bool NeedsRetreat() => DeepestInMargin() is not null;

    /// <summary>Of the barriers that need a retreat, the one that is furthest below its margin.</summary>
    private ArmBarrier? DeepestInMargin()
    {
        ArmBarrier? deepest = null;
        foreach (ArmBarrier barrier in _barriers)
        {
            bool isDeeper = deepest is null || Shortfall(barrier) > Shortfall(deepest);
            deepest = barrier.NeedsRetreat && isDeeper ? barrier : deepest;
        }

        return deepest;
    }

    private static double Shortfall(ArmBarrier barrier) => barrier.Margin - barrier.NextValue;

    /// <summary>Null if the next state still has its whole margin, though the arm does not retreat.</summary>
    private Reason? WhyHeld()
    {
        if (DeepestInMargin() is not { } deepest || Shortfall(deepest) <= Tolerance)
        {
            return null;
        }

        _binding = deepest;
        return deepest.NextValue < -Tolerance ? ArmReason.HeldInside : ArmReason.HeldInMargin;
    }

    private FilterResult Report(ReadOnlySpan<double> nominal, Reason? reason)
    {
        ArmBarrier least = Least();
        double exitProbability = 0;
        foreach (ArmBarrier barrier in _barriers)
        {
            exitProbability += barrier.ExitProbability;
        }

        ArmBarrier tightest = _binding ?? least;
        bool isRelaxed = reason == ArmReason.HeldInside || reason == ArmReason.HeldInMargin
            || reason == ArmReason.StopsInMargin || reason == ArmReason.CannotStopInTime;
        StepStatus status = nominal.SequenceEqual(_velocity) ? StepStatus.Unchanged : StepStatus.Corrected;
        if (status == StepStatus.Corrected && _binding is null)
        {
            reason ??= _arm.SpeedLimits.Contains(nominal) ? ArmReason.TooSudden : Reason.OutsideInputLimits;
        }

        return new FilterResult
        {
            Status = isRelaxed ? StepStatus.Relaxed : status,
            Cause = reason,
            Barrier = tightest.Name,
            H = tightest.Value,
            Margin = tightest.Margin,
            Violation = isRelaxed ? Math.Max(Shortfall(tightest), tightest.Violation) : 0,
            MinH = least.Value,
            ExitProbability = Math.Min(exitProbability, 1),
        };
    }
}
