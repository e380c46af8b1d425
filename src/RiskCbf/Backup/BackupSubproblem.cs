using RiskCbf.Numerics;
using RiskCbf.Solvers;

namespace RiskCbf.Backup;

/// <summary>
/// The quadratic program of one iteration of <see cref="BackupSolver"/>, in the step d from the trial command u:
/// <code>
/// minimise    ½ (u + d − nominal)'W(u + d − nominal)
/// subject to  the input limits, and  slackⱼ + ∇slackⱼ'd ≥ requiredⱼ  for each point of the path that binds.
/// </code>
/// What is required is zero. A point for which that is out of reach is asked for as much as the inputs can do. If the
/// points conflict, all give way in proportion, at most down to what the backup policy's own command achieves.
/// </summary>
internal sealed class BackupSubproblem
{
    // An input is not used to regain a margin if it has less than this share of all the inputs' effect on it.
    private const double WeakShare = 0.01;

    // Nor is any, if together they can regain less than this fraction of what is missing.
    private const double WeakEffect = 1e-6;

    // To regain a margin, an input without a limit goes this many times as far as the commands at hand.
    private const double UnlimitedReach = 10;

    // From the second iteration on, aiming this fraction of a miss and half a margin further lands on the safe side.
    private const double Overshoot = 0.1;

    // A margin jumps a little wherever the policy is clipped for one step more. This fraction of a step's is let pass.
    private const double MarginJump = 0.2;

    private const int RowSpacing = 8;

    // A command that lies within this fraction of its step from a limit was meant to be on it.
    private const double Rounding = 1e-12;

    private readonly BackupProblem _problem;
    private readonly PathClearance _policy;
    private readonly PathClearance _trial;
    private readonly SlackSolver _solver;
    private readonly CholeskyFactor _weights;

    // For each limit and point, whether it has had a row in this step. It then keeps one, so that nothing cycles.
    private readonly bool[] _hasRow;

    // For each row of the last program that belongs to a point: that point, and its slack and gradient at u.
    private readonly (int Limit, int Point, double Slack)[] _rows;
    private readonly double[] _rowGradients;
    private int _rowCount;

    private readonly double[] _gain;
    private readonly double[] _row;
    private readonly double[] _target;
    private readonly double[] _step;
    private readonly double[] _toPolicy;
    private readonly double[] _roomUp;
    private readonly double[] _roomDown;

    /// <param name="problem">The filter.</param>
    /// <param name="policy">The path after the policy's own command.</param>
    /// <param name="trial">The path after the trial command.</param>
    public BackupSubproblem(BackupProblem problem, PathClearance policy, PathClearance trial)
    {
        int m = problem.Model.InputCount;
        _problem = problem;
        _policy = policy;
        _trial = trial;
        _hasRow = new bool[problem.Limits.Length * problem.Points];
        _rows = new (int, int, double)[_hasRow.Length];
        _rowGradients = new double[_hasRow.Length * m];
        _solver = new SlackSolver(m, _hasRow.Length + 2 * m);
        _weights = new CholeskyFactor(problem.Weights);
        _weights.Reset();
        _gain = new double[problem.Model.StateCount * m];
        _row = new double[m];
        _target = new double[m];
        _step = new double[m];
        _toPolicy = new double[m];
        _roomUp = new double[m];
        _roomDown = new double[m];
    }

    /// <summary>Forgets the last step's rows.</summary>
    public void Reset() => _hasRow.AsSpan().Clear();

    /// <summary>Moves the trial command to the optimum. Returns false if there is none, or no move.</summary>
    public bool Improve(Span<double> command, ReadOnlySpan<double> nominal, ReadOnlySpan<double> targets, bool isFirst)
    {
        ReadInputs(command, nominal);
        _solver.Clear();
        _rowCount = 0;
        for (int limit = 0; limit < targets.Length; limit++)
        {
            AddLimit(limit, targets[limit], isFirst ? 0 : Overshoot);
        }

        InputRange range = _problem.Range;
        for (int j = 0; j < command.Length; j++)
        {
            AddInputLimit(j, 1, range.Max[j] - command[j]);
            AddInputLimit(j, -1, command[j] - range.Min[j]);
            _target[j] = _problem.Weights[j] * (nominal[j] - command[j]);
        }

        _weights.ForwardSubstitute(_target);
        if (_solver.Solve(_target, double.PositiveInfinity, _step) != SolverStatus.Solved)
        {
            return false;
        }

        _weights.BackSubstitute(_step);
        bool moved = false;
        for (int j = 0; j < command.Length; j++)
        {
            double next = SnapToLimits(j, command[j] + _step[j]);
            moved |= Math.Abs(next - command[j]) > Rounding * Math.Abs(command[j]);
            _row[j] = next;
        }

        if (moved)
        {
            _row.CopyTo(command);
        }

        return moved;
    }

    /// <summary>
    /// Once the trial path has followed the new command: by what fraction the step did more than its binding rows
    /// predicted. If that is large, a nearer command may do as well.
    /// </summary>
    public double Overachievement(ReadOnlySpan<double> targets)
    {
        double least = double.PositiveInfinity;
        for (int row = 0; row < _rowCount; row++)
        {
            if (_solver.Multipliers[row] > 0)
            {
                var (limit, point, slackBefore) = _rows[row];
                double predicted = Dense.Dot(_step, _rowGradients.AsSpan(row * _step.Length));
                double achieved = _trial.Slack(limit, point, targets[limit]) - slackBefore;
                double surprise = achieved - predicted - MarginJump * _trial.StepMargin(limit, point);
                least = Math.Min(least, surprise <= _trial.Rounding(limit) ? 0 : surprise / Math.Abs(predicted));
            }
        }

        return double.IsPositiveInfinity(least) ? 0 : least;
    }

    private double SnapToLimits(int input, double value)
    {
        double tolerance = Rounding * Math.Abs(_step[input]);
        if (value <= _problem.Range.Min[input] + tolerance)
        {
            return _problem.Range.Min[input];
        }

        return value >= _problem.Range.Max[input] - tolerance ? _problem.Range.Max[input] : value;
    }

    private void ReadInputs(ReadOnlySpan<double> command, ReadOnlySpan<double> nominal)
    {
        for (int j = 0; j < command.Length; j++)
        {
            double policy = _policy.Path.Input(0, j);
            double unlimited = UnlimitedReach * Math.Max(1, Math.Abs(policy) + Math.Abs(nominal[j]));
            double up = _problem.Range.Max[j] - policy;
            double down = policy - _problem.Range.Min[j];
            _toPolicy[j] = policy - command[j];
            _roomUp[j] = double.IsFinite(up) ? up : unlimited;
            _roomDown[j] = double.IsFinite(down) ? down : unlimited;
            for (int i = 0; i < _problem.Model.StateCount; i++)
            {
                _gain[i * command.Length + j] = _trial.Path.Gain(i, j);
            }
        }
    }

    private void AddLimit(int limit, double target, double overshoot)
    {
        ReadOnlySpan<double> slacks = _trial.Slacks(limit);
        Span<bool> hasRow = _hasRow.AsSpan(limit * slacks.Length, slacks.Length);
        hasRow[_trial.LowestPoint(limit)] = true;
        for (int point = 1; point < slacks.Length; point++)
        {
            hasRow[point] |= slacks[point] < 0 && StandsForItsNeighbours(slacks, point);
            if (hasRow[point])
            {
                AddPoint(limit, point, target, overshoot);
            }
        }
    }

    /// <summary>Neighbours differ little. Of those that miss, the first, the worst and a few get a row.</summary>
    private static bool StandsForItsNeighbours(ReadOnlySpan<double> slacks, int point)
    {
        bool isFirst = point < RowSpacing || slacks[point - 1] >= 0;
        bool isLast = point + 1 == slacks.Length;
        bool isLocalMinimum = !isLast && slacks[point] < slacks[point - 1] && slacks[point] <= slacks[point + 1];
        return isFirst || isLast || isLocalMinimum || point % RowSpacing == 0;
    }

    private void AddPoint(int limit, int point, double target, double overshoot)
    {
        double slack = _trial.Slack(limit, point, target);
        Span<double> gradient = _rowGradients.AsSpan(_rowCount * _row.Length, _row.Length);
        Dense.MultiplyTransposed(_gain, _trial.SlackGradient, gradient);
        if (Dense.IsZero(gradient))
        {
            return;
        }

        double atPolicy = slack + Dense.Dot(gradient, _toPolicy);
        double required = slack < 0 ? overshoot * (_trial.StepMargin(limit, point) / 2 - slack) : 0;
        if (atPolicy < required)
        {
            double atLeast = Math.Min(_policy.Slack(limit, point, target), 0);
            required = Math.Clamp(atPolicy + Reach(gradient, required - atPolicy), atLeast, required);
        }

        for (int j = 0; j < _row.Length; j++)
        {
            _row[j] = -gradient[j];
        }

        _rows[_rowCount++] = (limit, point, slack);
        _weights.ForwardSubstitute(_row);
        _solver.Add(_row, slack - required, slackWeight: Math.Max(required - atPolicy, 0));
    }

    /// <summary>How much more slack than the policy's command any other can give a point.</summary>
    private double Reach(ReadOnlySpan<double> gradient, double missing)
    {
        double total = 0;
        for (int j = 0; j < gradient.Length; j++)
        {
            total += Math.Abs(gradient[j]) * (_roomUp[j] + _roomDown[j]);
        }

        double reach = 0;
        for (int j = 0; j < gradient.Length && total > WeakEffect * missing; j++)
        {
            double effect = Math.Abs(gradient[j]);
            if (effect * (_roomUp[j] + _roomDown[j]) >= WeakShare * total)
            {
                reach += effect * (gradient[j] > 0 ? _roomUp[j] : _roomDown[j]);
            }
        }

        return reach;
    }

    private void AddInputLimit(int input, double sign, double distanceToLimit)
    {
        if (double.IsFinite(distanceToLimit))
        {
            _row.AsSpan().Clear();
            _row[input] = sign;
            _weights.ForwardSubstitute(_row);
            _solver.Add(_row, distanceToLimit, slackWeight: 0);
        }
    }
}
