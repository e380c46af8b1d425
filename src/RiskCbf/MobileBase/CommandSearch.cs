using RiskCbf.Solvers;

namespace RiskCbf.MobileBase;

/// <summary>
/// Solves <c>minimise ‖u − nominal‖² subject to slackᵢ(u) ≥ 0</c>, with each part of the command u between zero and
/// the nominal one's. The method is sequential quadratic programming with finite-difference gradients, started from a
/// bisection between a stop and the nominal command.
/// </summary>
/// <remarks>
/// The constraints are not convex, so the answer is a local optimum. It is always a stop, or a command that was
/// evaluated against every barrier and found feasible.
/// </remarks>
internal sealed class CommandSearch
{
    private const int MinBisections = 5;
    private const int MaxBisections = 64;
    private const int MaxIterations = 6;

    // These four are in m/s and rad/s.
    private const double BisectionTolerance = 0.1;
    private const double ConvergenceTolerance = 1e-3;
    private const double FiniteDifferenceStep = 1e-6;

    // Less than this only makes a base hum, and would keep the filter from ever sending a stop.
    private const double Deadband = 0.005;

    private readonly MobileBaseModel _model;
    private readonly StoppingCondition _condition;
    private readonly ConstraintRows _rows;
    private readonly NearestPointSolver _solver;
    private readonly double[] _slack;

    // The square roots of the weights. The quadratic program works on the command times these.
    private readonly Velocity2 _scales;

    // For each axis, the slacks one finite-difference step along it.
    private readonly double[][] _perturbedSlack;

    private Velocity2 _nominal;
    private Velocity2 _best;

    public CommandSearch(MobileBaseModel model, StoppingCondition condition, Velocity2 weights)
    {
        _model = model;
        _condition = condition;

        // A differential drive has no weight for sideways motion.
        double sidewaysScale = weights.Y > 0 ? Math.Sqrt(weights.Y) : 1;
        _scales = new(Math.Sqrt(weights.X), sidewaysScale, Math.Sqrt(weights.Yaw));
        _rows = new ConstraintRows(Velocity2.Axes, condition.Capacity + 2 * Velocity2.Axes);
        _solver = new NearestPointSolver(_rows);
        _slack = new double[condition.Capacity];
        _perturbedSlack = [.. Enumerable.Range(0, Velocity2.Axes).Select(_ => new double[condition.Capacity])];
    }

    /// <summary>The feasible command nearest to the nominal one that the search finds.</summary>
    public Velocity2 Nearest(Velocity2 nominal)
    {
        _nominal = nominal;
        _best = Velocity2.Zero;
        if (TryCandidate(nominal))
        {
            return nominal;
        }

        // A path that runs through a wall says nothing of how to avoid it, so start near the edge of feasibility.
        Velocity2 point = BisectTowards(nominal);
        bool feasible = TryCandidate(point);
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
            BisectTowards(point);
        }

        // Turning on the spot is how a blocked base gets free, so it is tried whatever the linearisation found.
        var turnOnTheSpot = new Velocity2(0, 0, nominal.Yaw);
        if (IsBetter(turnOnTheSpot))
        {
            TryCandidate(turnOnTheSpot);
        }

        Velocity2 rounded = ApplyDeadband(_best);
        bool mayRound = rounded == _best || rounded == Velocity2.Zero || IsFeasible(rounded);
        return mayRound ? rounded : _best;
    }

    /// <summary>Bisects between the best command and an infeasible one. Returns the infeasible end.</summary>
    private Velocity2 BisectTowards(Velocity2 infeasible)
    {
        Velocity2 feasible = _best;
        for (int i = 0; i < MaxBisections; i++)
        {
            bool farApart = Distance(feasible, infeasible) > BisectionTolerance;
            if (i >= MinBisections && !farApart)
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
        Span<double> steps = stackalloc double[Velocity2.Axes];
        if (!EvaluatePerturbations(point, steps))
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
        AddActiveBarrierRows(point, steps);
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

    /// <summary>Fills in the perturbed slacks, and each axis's step. False if a path is too long to predict.</summary>
    private bool EvaluatePerturbations(Velocity2 point, Span<double> steps)
    {
        for (int axis = 0; axis < Velocity2.Axes; axis++)
        {
            steps[axis] = Math.Sign(_nominal[axis]) * FiniteDifferenceStep;
            if (steps[axis] == 0)
            {
                continue;
            }

            Velocity2 perturbed = point.With(axis, point[axis] + steps[axis]);
            if (!double.IsFinite(_condition.EvaluateActive(perturbed, _slack, _perturbedSlack[axis])))
            {
                return false;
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
    private void AddActiveBarrierRows(Velocity2 point, ReadOnlySpan<double> steps)
    {
        Span<double> row = stackalloc double[Velocity2.Axes];
        for (int i = 0; i < _condition.Count; i++)
        {
            if (_slack[i] < PathBarriers.ActiveSlack)
            {
                double bound = _slack[i] + StoppingCondition.Tolerance / 2;
                for (int axis = 0; axis < Velocity2.Axes; axis++)
                {
                    double lossRate = steps[axis] == 0 ? 0 : (_slack[i] - _perturbedSlack[axis][i]) / steps[axis];
                    row[axis] = lossRate / _scales[axis];
                    bound += lossRate * point[axis];
                }

                _rows.Add(row, bound);
            }
        }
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

    private bool IsFeasible(Velocity2 command) => _condition.Evaluate(command, _slack) >= -StoppingCondition.Tolerance;

    private bool IsBetter(Velocity2 command) => Distance(command, _nominal) < Distance(_best, _nominal);

    private double Distance(Velocity2 a, Velocity2 b)
    {
        double x = (a.X - b.X) * _scales.X;
        double y = (a.Y - b.Y) * _scales.Y;
        double yaw = (a.Yaw - b.Yaw) * _scales.Yaw;
        return Math.Sqrt(x * x + y * y + yaw * yaw);
    }
}
