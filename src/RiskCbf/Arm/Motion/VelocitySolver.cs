using RiskCbf.Solvers;

namespace RiskCbf.Arm.Motion;

/// <summary>How a command that is not safe is changed.</summary>
internal enum ArmCorrection
{
    /// <summary>As little as possible, so that the arm slides along what is in its way.</summary>
    Nearest,

    /// <summary>Only in speed, so that the arm keeps its direction in joint space.</summary>
    Scale,
}

/// <summary>
/// Finds the velocity nearest to a target whose path meets the <see cref="PathConstraints"/>, within the limits on
/// speed and acceleration. The way to a stop grows with the square of the speed, so it is sequential quadratic
/// programming: a few rounds of linearising and projecting. With <see cref="ArmCorrection.Scale"/> it is a bisection.
/// </summary>
internal sealed class VelocitySolver
{
    private const int Linearisations = 5;
    private const int Bisections = 40;

    // In the units of a barrier. Each constraint asks for more than this beyond what its barrier needs.
    private const double Rounding = 1e-10;

    private readonly ArmPath _path;
    private readonly Braking _braking;
    private readonly ArmCorrection _correction;
    private readonly InputRange _speedLimits;
    private readonly InputRange _reachable;
    private readonly ConstraintRows _rows;
    private readonly NearestPointSolver _solver;

    // The solver works on each velocity times the square root of its weight.
    private readonly double[] _scales;
    private readonly double[] _scaledTarget;
    private readonly double[] _target;
    private readonly double[] _previous;
    private readonly double[] _row;
    private double _elapsed;

    public VelocitySolver(
        ArmPath path, Braking braking, ArmCorrection correction, InputRange speedLimits, double[] weights)
    {
        int joints = weights.Length;
        _path = path;
        _braking = braking;
        _correction = correction;
        _speedLimits = speedLimits;
        _reachable = new InputRange(new double[joints], new double[joints]);
        _rows = new ConstraintRows(joints, 2 * joints + Linearisations * PathConstraints.Capacity);
        _solver = new NearestPointSolver(_rows);
        _scales = [.. weights.Select(Math.Sqrt)];
        _scaledTarget = new double[joints];
        _target = new double[joints];
        _previous = new double[joints];
        _row = new double[joints];
    }

    public void Begin(in ArmState state, ReadOnlySpan<double> target)
    {
        _elapsed = state.Elapsed;
        state.Velocity.CopyTo(_previous);
        double share = _correction == ArmCorrection.Scale ? ShareWithinSpeedLimits(target) : 1;
        for (int joint = 0; joint < _target.Length; joint++)
        {
            double change = _braking.MaxChange(joint, _elapsed);
            _reachable.Min[joint] = _speedLimits.Clamp(joint, _previous[joint] - change);
            _reachable.Max[joint] = _speedLimits.Clamp(joint, _previous[joint] + change);
            _target[joint] = share * target[joint];
            _scaledTarget[joint] = _scales[joint] * _target[joint];
        }
    }

    /// <summary>Writes the velocity that the limits on speed and acceleration alone would give.</summary>
    public void Limit(Span<double> velocity)
    {
        if (_correction == ArmCorrection.Scale)
        {
            Scale(1, velocity);
        }
        else
        {
            _reachable.Clamp(_target, velocity);
        }
    }

    /// <summary>Returns false if it finds none, and then leaves the velocity undefined.</summary>
    public bool TrySolve(PathConstraints constraints, Span<double> velocity) =>
        _correction == ArmCorrection.Scale ? TryScale(constraints, velocity) : TryProject(constraints, velocity);

    /// <summary>
    /// How much further along a direction than by braking now the arm can come to a stop. It is linearised as the first
    /// round of a solution is, so that round can meet it.
    /// </summary>
    public double FurthestAlong(ReadOnlySpan<double> direction)
    {
        _path.Project(Waypoint.Stop, direction, _path.BrakingVelocity, _row);
        double furthest = 0;
        for (int joint = 0; joint < _row.Length; joint++)
        {
            if (_row[joint] != 0)
            {
                double limit = _row[joint] > 0 ? _reachable.Max[joint] : _reachable.Min[joint];
                furthest += _row[joint] * (limit - _path.BrakingVelocity[joint]);
            }
        }

        return furthest;
    }

    private bool TryProject(PathConstraints constraints, Span<double> velocity)
    {
        _rows.Clear();
        AddLimits();

        // Braking is the likeliest to be feasible, so the first linearisation is exact there.
        _path.BrakingVelocity.CopyTo(velocity);
        for (int round = 0; round < Linearisations; round++)
        {
            for (int constraint = 0; constraint < constraints.Count; constraint++)
            {
                AddLinearised(constraints, constraint, velocity);
            }

            if (_solver.Solve(_scaledTarget, velocity) != SolverStatus.Solved)
            {
                return false;
            }

            for (int joint = 0; joint < velocity.Length; joint++)
            {
                velocity[joint] = _reachable.Clamp(joint, velocity[joint] / _scales[joint]);
            }

            if (Meets(constraints, velocity))
            {
                break;
            }
        }

        return true;
    }

    private void AddLimits()
    {
        for (int joint = 0; joint < _row.Length; joint++)
        {
            Array.Clear(_row);
            if (double.IsFinite(_reachable.Max[joint]))
            {
                _row[joint] = 1;
                _rows.Add(_row, _scales[joint] * _reachable.Max[joint]);
            }

            if (double.IsFinite(_reachable.Min[joint]))
            {
                _row[joint] = -1;
                _rows.Add(_row, -_scales[joint] * _reachable.Min[joint]);
            }
        }
    }

    private void AddLinearised(PathConstraints constraints, int constraint, ReadOnlySpan<double> velocity)
    {
        double bound = Slack(constraints, constraint, velocity);
        for (int joint = 0; joint < _row.Length; joint++)
        {
            bound -= _row[joint] * velocity[joint];
            _row[joint] /= -_scales[joint];
        }

        _rows.Add(_row, bound);
    }

    private bool TryScale(PathConstraints constraints, Span<double> velocity)
    {
        double feasible = 0;
        double infeasible = 1;
        for (int i = 0; i < Bisections; i++)
        {
            double middle = (feasible + infeasible) / 2;
            Scale(middle, velocity);
            if (Meets(constraints, velocity, tolerance: 0))
            {
                feasible = middle;
            }
            else
            {
                infeasible = middle;
            }
        }

        Scale(feasible, velocity);
        return Meets(constraints, velocity);
    }

    /// <summary>Writes the velocity that heads for a share of the target.</summary>
    private void Scale(double share, Span<double> velocity)
    {
        for (int joint = 0; joint < velocity.Length; joint++)
        {
            velocity[joint] = share * _target[joint] + 0.0;
        }

        _braking.Approach(_previous, velocity, _elapsed, velocity);
        _reachable.Clamp(velocity, velocity);
    }

    private double ShareWithinSpeedLimits(ReadOnlySpan<double> target)
    {
        double share = 1;
        for (int joint = 0; joint < target.Length; joint++)
        {
            if (target[joint] != 0)
            {
                share = Math.Min(share, _speedLimits.Clamp(joint, target[joint]) / target[joint]);
            }
        }

        return share;
    }

    private bool Meets(PathConstraints constraints, ReadOnlySpan<double> velocity, double tolerance = Rounding)
    {
        for (int constraint = 0; constraint < constraints.Count; constraint++)
        {
            if (!(Slack(constraints, constraint, velocity) >= -tolerance))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>By how much a velocity meets a constraint. The gradient of that is left in the row.</summary>
    private double Slack(PathConstraints constraints, int constraint, ReadOnlySpan<double> velocity) =>
        _path.Project(constraints.WaypointOf(constraint), constraints.Normal(constraint), velocity, _row)
        - constraints.Bound(constraint);
}
