using RiskCbf.Solvers;

namespace RiskCbf.MobileBase;

/// <summary>
/// Solves <c>minimise ‖u − nominal‖² subject to slackᵢ(u) ≥ 0</c>, with each part of the command u between zero and
/// the nominal one's. The method is sequential quadratic programming with finite-difference gradients. To keep the arc,
/// it is a bisection between a stop and the nominal command.
/// </summary>
/// <remarks>
/// Few of a thousand barriers bind, so it solves for a working set of them, checks the answer against all, and adds the
/// most violated: constraint generation. The constraints are not convex, so the answer is a local optimum. It is always
/// a stop, or a command that was evaluated against every barrier and found feasible.
/// </remarks>
internal sealed class CommandSearch
{
    private const int MaxRounds = 4;
    private const int MinBisections = 5;
    private const int MaxBisections = 64;
    private const int MaxIterations = 6;

    // These are in m/s and rad/s.
    private const double CoarseTolerance = 0.1;
    private const double ConvergenceTolerance = 1e-3;
    private const double FiniteDifferenceStep = 1e-6;

    // In metres.
    private const double MaxStartViolation = 0.15;

    // In metres. Each step aims this far inside, so that a constraint's curvature does not leave it just outside.
    private const double TargetSlack = 2e-7;

    // Less than this only makes a base hum, and would keep the filter from ever sending a stop.
    private const double Deadband = StoppingPath.RestSpeed;

    private readonly MobileBaseModel _model;
    private readonly StoppingCondition _condition;
    private readonly bool _keepsArc;
    private readonly ConstraintRows _rows;
    private readonly NearestPointSolver _solver;
    private readonly double[] _slack;
    private readonly int[] _workingSet;

    // The square roots of the weights. The quadratic program works on the command times these.
    private readonly Velocity2 _scales;

    // For each barrier of the working set, its slack at the point of linearisation, and how fast each axis lowers that.
    private readonly (double Slack, Velocity2 LossRate)[] _linearised;

    private SlackKind _scope;
    private Velocity2 _nominal;
    private Velocity2 _best;

    public CommandSearch(MobileBaseModel model, StoppingCondition condition, Velocity2 weights, bool keepsArc)
    {
        _model = model;
        _condition = condition;
        _keepsArc = keepsArc;

        // A differential drive has no weight for sideways motion.
        double sidewaysScale = weights.Y > 0 ? Math.Sqrt(weights.Y) : 1;
        _scales = new(Math.Sqrt(weights.X), sidewaysScale, Math.Sqrt(weights.Yaw));
        _rows = new ConstraintRows(Velocity2.Axes, condition.MaxRows + 2 * Velocity2.Axes);
        _solver = new NearestPointSolver(_rows);
        _slack = new double[condition.Capacity];
        _workingSet = new int[condition.MaxRows];
        _linearised = new (double, Velocity2)[condition.MaxRows];
    }

    /// <summary>Every barrier's slack under the last answer.</summary>
    public ReadOnlySpan<double> Slack => _slack;

    /// <summary>The own reason of the barrier that the last nominal command violated most, if it has one.</summary>
    public Reason? Blocker { get; private set; }

    /// <summary>The feasible command nearest to the nominal one that the search finds.</summary>
    public Velocity2 Solve(Velocity2 nominal)
    {
        _nominal = nominal;
        Blocker = null;
        if (IsAnswer(nominal))
        {
            return nominal;
        }

        Blocker = _condition.BlockerOf(_slack);
        Velocity2 candidate = nominal;
        _scope = SlackKind.WorkingSet;
        for (int round = 0; round < MaxRounds; round++)
        {
            if (!_condition.WidenWorkingSet(_slack) && round > 0)
            {
                break;
            }

            candidate = Round(_keepsArc ? Scale(nominal) : Nearest());
            if (IsAnswer(candidate))
            {
                return candidate;
            }
        }

        // The working set did not settle, so the last candidate is scaled down until it meets all barriers.
        _scope = SlackKind.Condition;
        candidate = Round(Scale(candidate));
        _condition.Evaluate(candidate, SlackKind.Condition, _slack);
        return candidate;
    }

    /// <summary>Evaluates every barrier. A stop is an answer in any case, since there is nothing slower.</summary>
    private bool IsAnswer(Velocity2 command) =>
        _condition.Evaluate(command, SlackKind.Condition, _slack) >= -StoppingCondition.Tolerance
        || command == Velocity2.Zero;

    private Velocity2 Scale(Velocity2 command)
    {
        _best = Velocity2.Zero;
        BisectTowards(command, ConvergenceTolerance);
        return _best;
    }

    private Velocity2 Nearest()
    {
        _best = Velocity2.Zero;
        Velocity2 point = StartNearEdge();
        bool feasible = false;
        for (int iteration = 0; iteration < MaxIterations; iteration++)
        {
            if (!SolveLinearised(point, out Velocity2 next))
            {
                break;
            }

            bool converged = Distance(point, next) < ConvergenceTolerance;
            point = next;
            feasible = TryCandidate(point);
            if (feasible && converged)
            {
                break;
            }
        }

        if (!feasible)
        {
            BisectTowards(point, CoarseTolerance);
        }

        // Turning on the spot is how a blocked base gets free, so it is tried whatever the linearisation found.
        var turnOnTheSpot = new Velocity2(0, 0, _nominal.Yaw);
        if (IsBetter(turnOnTheSpot))
        {
            TryCandidate(turnOnTheSpot);
        }

        return _best;
    }

    /// <summary>
    /// A path that runs through a wall says nothing of how to avoid it, so the search starts at a command that is only
    /// just infeasible. While a base brakes, that is one a little faster than it goes now.
    /// </summary>
    private Velocity2 StartNearEdge()
    {
        double present = Distance(_condition.Paths[0].CommittedVelocity, Velocity2.Zero);
        Velocity2 guess = _nominal.Times(Math.Min((present + CoarseTolerance) / Distance(_nominal, Velocity2.Zero), 1));
        double slack = _condition.Evaluate(guess, _scope, _slack);
        if (slack is < -StoppingCondition.Tolerance and > -MaxStartViolation)
        {
            return guess;
        }

        Velocity2 point = BisectTowards(_nominal, CoarseTolerance);
        TryCandidate(point);
        return point;
    }

    /// <summary>Bisects between the best command and an infeasible one. Returns the infeasible end.</summary>
    private Velocity2 BisectTowards(Velocity2 infeasible, double tolerance)
    {
        Velocity2 feasible = _best;
        for (int i = 0; i < MaxBisections; i++)
        {
            if (i >= MinBisections && Distance(feasible, infeasible) <= tolerance)
            {
                break;
            }

            Velocity2 middle = feasible.HalfwayTo(infeasible);
            if (TryCandidate(middle))
            {
                feasible = middle;
            }
            else
            {
                infeasible = middle;
            }
        }

        return infeasible;
    }

    /// <summary>Solves the quadratic program at a point, which must be the candidate that was tried last.</summary>
    private bool SolveLinearised(Velocity2 point, out Velocity2 next)
    {
        next = point;
        int count = _condition.WriteWorkingSet(_workingSet);
        if (!Linearise(point, count))
        {
            return false;
        }

        Span<double> target = stackalloc double[Velocity2.Axes];
        for (int axis = 0; axis < Velocity2.Axes; axis++)
        {
            target[axis] = _nominal[axis] * _scales[axis];
        }

        _rows.Clear();
        AddBoundRows(target);
        AddActiveBarrierRows(point, count);
        Span<double> solution = stackalloc double[Velocity2.Axes];
        if (_solver.Solve(target, solution) != SolverStatus.Solved)
        {
            return false;
        }

        for (int axis = 0; axis < Velocity2.Axes; axis++)
        {
            double value = solution[axis] / _scales[axis];
            next = next.With(axis, Math.Clamp(value, Math.Min(_nominal[axis], 0), Math.Max(_nominal[axis], 0)));
        }

        return true;
    }

    /// <summary>
    /// Finds the working set's slacks and gradients at a point. False if a path is too long to predict.
    /// </summary>
    private bool Linearise(Velocity2 point, int count)
    {
        for (int i = 0; i < count; i++)
        {
            _linearised[i] = (_slack[_workingSet[i]], Velocity2.Zero);
        }

        for (int axis = 0; axis < Velocity2.Axes; axis++)
        {
            double step = Math.Sign(_nominal[axis]) * FiniteDifferenceStep;
            if (step == 0)
            {
                continue;
            }

            if (!double.IsFinite(_condition.Evaluate(point.With(axis, point[axis] + step), _scope, _slack)))
            {
                return false;
            }

            for (int i = 0; i < count; i++)
            {
                ref var barrier = ref _linearised[i];
                barrier.LossRate = barrier.LossRate.With(axis, (barrier.Slack - _slack[_workingSet[i]]) / step);
            }
        }

        return true;
    }

    /// <summary>Keeps each part of the command between zero and the target's.</summary>
    private void AddBoundRows(ReadOnlySpan<double> target)
    {
        Span<double> row = stackalloc double[Velocity2.Axes];
        for (int axis = 0; axis < Velocity2.Axes; axis++)
        {
            row.Clear();
            row[axis] = 1;
            _rows.Add(row, Math.Max(target[axis], 0));
            row[axis] = -1;
            _rows.Add(row, -Math.Min(target[axis], 0));
        }
    }

    /// <summary>Adds <c>slack − lossRate · (u − point) ≥ 0</c> for each active barrier.</summary>
    private void AddActiveBarrierRows(Velocity2 point, int count)
    {
        Span<double> row = stackalloc double[Velocity2.Axes];
        foreach (var (slack, lossRate) in _linearised.AsSpan(0, count))
        {
            if (slack < PathBarriers.ActiveSlack)
            {
                double bound = slack;
                for (int axis = 0; axis < Velocity2.Axes; axis++)
                {
                    row[axis] = lossRate[axis] / _scales[axis];
                    bound += lossRate[axis] * point[axis];
                }

                // The bound is the slack of a stop. Where that has none to spare, it must still meet the row.
                bool hasSpare = bound > 2 * TargetSlack;
                _rows.Add(row, hasSpare ? bound - TargetSlack : bound + StoppingCondition.Tolerance / 2);
            }
        }
    }

    /// <summary>The command after the deadband, if that is feasible too.</summary>
    private Velocity2 Round(Velocity2 command)
    {
        Velocity2 rounded = ApplyDeadband(command);
        if (_keepsArc && rounded != command)
        {
            // Rounding one part would bend the arc, so the command stays, unless hardly anything is left of it.
            bool isNegligible = command.Speed < Deadband && Math.Abs(command.Yaw) < 10 * Deadband;
            return isNegligible || command.Yaw == 0 ? Velocity2.Zero : command;
        }

        bool mayRound = rounded == command || rounded == Velocity2.Zero || IsFeasible(rounded);
        return mayRound ? rounded : command;
    }

    /// <summary>
    /// Rounds a reduced speed to zero if it is within the deadband, or if the base cannot brake to it within the step
    /// anyway. The prediction is the same, and a base that can brake harder than it promised then does.
    /// </summary>
    private Velocity2 ApplyDeadband(Velocity2 command)
    {
        double speedReduction = new Velocity2(_nominal.X - command.X, _nominal.Y - command.Y, 0).Speed;
        double presentSpeed = _condition.Paths[0].CommittedVelocity.Speed;
        double lowestReachableSpeed = Math.Max(presentSpeed - _model.Deceleration * _model.Dt, 0);
        if (speedReduction > FiniteDifferenceStep && command.Speed < lowestReachableSpeed + Deadband)
        {
            command = command with { X = 0, Y = 0 };
        }

        double turnReduction = Math.Abs(_nominal.Yaw - command.Yaw);
        if (turnReduction > FiniteDifferenceStep && Math.Abs(command.Yaw) < Deadband)
        {
            command = command with { Yaw = 0 };
        }

        return command;
    }

    /// <summary>Returns whether a command is feasible, and keeps it if it is also the best so far.</summary>
    private bool TryCandidate(Velocity2 command)
    {
        bool feasible = IsFeasible(command);
        if (feasible && IsBetter(command))
        {
            _best = command;
        }

        return feasible;
    }

    private bool IsFeasible(Velocity2 command) =>
        _condition.Evaluate(command, _scope, _slack) >= -StoppingCondition.Tolerance;

    private bool IsBetter(Velocity2 command) => Distance(command, _nominal) < Distance(_best, _nominal);

    private double Distance(Velocity2 a, Velocity2 b)
    {
        double x = (a.X - b.X) * _scales.X;
        double y = (a.Y - b.Y) * _scales.Y;
        double yaw = (a.Yaw - b.Yaw) * _scales.Yaw;
        return Math.Sqrt(x * x + y * y + yaw * yaw);
    }
}
