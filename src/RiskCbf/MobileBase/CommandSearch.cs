using RiskCbf.Solvers;

namespace RiskCbf.MobileBase;

/// <summary>
/// Looks for the command nearest to the nominal one in the box between that and a stop. The condition is not convex,
/// so the answer is a local one. It is a stop, or a command that was measured against every barrier and passed.
/// </summary>
internal sealed class CommandSearch
{
    private const int Halvings = 5;
    private const int Linearisations = 6;
    private const double Difference = 1e-6;
    private const double Settled = 1e-3;

    // In m/s and rad/s. Less than this only makes a base hum, and would keep the filter from ever sending a stop.
    private const double Crawl = 0.005;

    private readonly MobileBaseModel _model;
    private readonly StoppingCondition _condition;
    private readonly Velocity2 _scales;
    private readonly Rows _rows;
    private readonly NearestPointSolver _solver;
    private readonly double[] _slack;
    private readonly double[][] _nudged;
    private Velocity2 _nominal;
    private Velocity2 _best;

    public CommandSearch(MobileBaseModel model, StoppingCondition condition, Velocity2 weights)
    {
        (_model, _condition) = (model, condition);
        _scales = new(Math.Sqrt(weights.X), weights.Y > 0 ? Math.Sqrt(weights.Y) : 1, Math.Sqrt(weights.Yaw));
        _rows = new Rows(Velocity2.Axes, condition.Capacity + 2 * Velocity2.Axes);
        _solver = new NearestPointSolver(_rows);
        _slack = new double[condition.Capacity];
        _nudged = [.. Enumerable.Range(0, Velocity2.Axes).Select(_ => new double[condition.Capacity])];
    }

    public Velocity2 Nearest(Velocity2 wanted)
    {
        (_nominal, _best) = (wanted, default);
        if (Try(_nominal))
        {
            return _nominal;
        }

        // A path that runs through a wall says nothing of how to avoid it, so linearise near the edge of what passes.
        Velocity2 point = Bisect(_nominal);
        bool passes = Try(point);
        for (int i = 0; i < Linearisations && Linearise(point, out Velocity2 next); i++)
        {
            bool settled = Distance(point, next) < Settled;
            (point, passes) = (next, Try(next));
            if (passes && settled)
            {
                break;
            }
        }

        if (!passes)
        {
            Bisect(point);
        }

        // Turning on the spot is how a blocked base gets free, so it does not depend on the linearisation's luck.
        var turn = new Velocity2(0, 0, _nominal.Yaw);
        if (Distance(turn, _nominal) < Distance(_best, _nominal))
        {
            Try(turn);
        }

        Velocity2 plain = WithoutCrawl(_best);
        return plain == _best || plain == default || Passes(plain) ? plain : _best;
    }

    /// <summary>Halves the way from the best command to one that fails. Returns the nearest that still fails.</summary>
    private Velocity2 Bisect(Velocity2 failing)
    {
        Velocity2 passing = _best;
        for (int i = 0; i < Halvings || (i < 64 && Distance(passing, failing) > 0.1); i++)
        {
            Velocity2 middle = passing.HalfwayTo(failing);
            (passing, failing) = Try(middle) ? (middle, failing) : (passing, middle);
        }

        return failing;
    }

    /// <summary>Solves the problem as it looks from the point that was tried last.</summary>
    private bool Linearise(Velocity2 point, out Velocity2 next)
    {
        next = point;
        Span<double> steps = stackalloc double[Velocity2.Axes], row = stackalloc double[Velocity2.Axes];
        Span<double> target = stackalloc double[Velocity2.Axes], solution = stackalloc double[Velocity2.Axes];
        _rows.Clear();
        for (int axis = 0; axis < Velocity2.Axes; axis++)
        {
            target[axis] = _nominal[axis] * _scales[axis];
            steps[axis] = Math.Sign(_nominal[axis]) * Difference;
            Velocity2 beside = point.With(axis, point[axis] + steps[axis]);
            if (steps[axis] != 0 && !double.IsFinite(_condition.Measure(beside, _nudged[axis], earlier: _slack)))
            {
                return false;
            }

            row.Clear();
            row[axis] = 1;
            _rows.Add(row, Math.Max(target[axis], 0));
            row[axis] = -1;
            _rows.Add(row, -Math.Min(target[axis], 0));
        }

        for (int i = 0; i < _condition.Count; i++)
        {
            if (_slack[i] < PathBarriers.Tight)
            {
                double bound = _slack[i] + StoppingCondition.Tolerance / 2;
                for (int axis = 0; axis < Velocity2.Axes; axis++)
                {
                    double loss = steps[axis] == 0 ? 0 : (_slack[i] - _nudged[axis][i]) / steps[axis];
                    (row[axis], bound) = (loss / _scales[axis], bound + loss * point[axis]);
                }

                _rows.Add(row, bound);
            }
        }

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
    /// Makes zero of a reduced speed that is a crawl, or that the base cannot brake to within the step anyway. The
    /// prediction is the same, and a base that can brake harder than it promised then does.
    /// </summary>
    private Velocity2 WithoutCrawl(Velocity2 command)
    {
        Velocity2 present = _condition.Paths[0].CommittedVelocity;
        double reduction = new Velocity2(_nominal.X - command.X, _nominal.Y - command.Y, 0).Speed;
        bool halt = reduction > Difference
            && command.Speed < Math.Max(present.Speed - _model.Deceleration * _model.Dt, 0) + Crawl;
        bool straight = Math.Abs(_nominal.Yaw - command.Yaw) > Difference && Math.Abs(command.Yaw) < Crawl;
        return new(halt ? 0 : command.X, halt ? 0 : command.Y, straight ? 0 : command.Yaw);
    }

    private bool Passes(Velocity2 command) => _condition.Measure(command, _slack) >= -StoppingCondition.Tolerance;

    private bool Try(Velocity2 command)
    {
        bool passes = Passes(command);
        _best = passes && Distance(command, _nominal) < Distance(_best, _nominal) ? command : _best;
        return passes;
    }

    private double Distance(Velocity2 a, Velocity2 b)
    {
        double x = (a.X - b.X) * _scales.X, y = (a.Y - b.Y) * _scales.Y, yaw = (a.Yaw - b.Yaw) * _scales.Yaw;
        return Math.Sqrt(x * x + y * y + yaw * yaw);
    }
}
