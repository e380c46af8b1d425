using RiskCbf.Numerics;

namespace RiskCbf.Backup;

/// <summary>
/// Finds the command nearest to the nominal one that meets <c>R[−H(x⁺)] ≤ −αH(x)</c> for the backup barrier H of each
/// limit, by sequential quadratic programming on a single-shooting path (a backup control barrier function). Where no
/// command meets it, the answer does no worse than the policy's own. Each candidate is judged by its own path, so the
/// model may be anything. If the iterations fail, bisection towards the policy's command takes over.
/// </summary>
internal sealed class BackupSolver
{
    private const int MaxIterations = 6;
    private const int Bisections = 10;

    // A corrected command may miss the condition by these fractions of this step's margin and of the allowed fall.
    // Its clearance is never allowed to be negative for that.
    private const double MarginTolerance = 0.05;
    private const double FallTolerance = 0.01;

    // Against the policy's own command, only this much of that tolerance is left.
    private const double PolicyTolerance = 0.1;

    // A step that does this much more than was predicted is followed by another, back towards the nominal command.
    private const double MaxOverachievement = 0.02;

    private readonly BackupProblem _problem;
    private readonly PathClearance _policy;
    private readonly PathClearance _trial;
    private readonly BackupSubproblem _subproblem;
    private readonly double[] _targets;
    private readonly double[] _allowedFalls;
    private readonly double[] _state;
    private readonly double[] _safe;
    private readonly double[] _unsafe;
    private double _time;

    public BackupSolver(BackupProblem problem)
    {
        _problem = problem;
        _policy = new PathClearance(problem);
        _trial = new PathClearance(problem);
        _subproblem = new BackupSubproblem(problem, _policy, _trial);
        _targets = new double[problem.Limits.Length];
        _allowedFalls = new double[problem.Limits.Length];
        _state = new double[problem.Model.StateCount];
        _safe = new double[problem.Model.InputCount];
        _unsafe = new double[problem.Model.InputCount];
    }

    /// <summary>Follows the policy from a state, and returns that path. It is valid until the next call.</summary>
    public PathClearance FollowPolicy(ReadOnlySpan<double> state, double time)
    {
        _policy.Follow(state, time, command: []);
        return _policy;
    }

    /// <summary>
    /// Writes the command and returns its path, which tells whether it is safe. Returns null if not even the policy's
    /// path is finite.
    /// </summary>
    public PathClearance? Solve(
        ReadOnlySpan<double> state, double time, ReadOnlySpan<double> nominal, Span<double> command)
    {
        state.CopyTo(_state);
        _time = time;
        SetTargets(FollowPolicy(state, time));
        _problem.Range.Clamp(nominal, command);
        Try(command);
        if (TrialMeetsCondition())
        {
            return _trial;
        }

        if (!_policy.IsFinite)
        {
            return null;
        }

        return Iterate(nominal, command) ? _trial : Bisect(command);
    }

    private void SetTargets(PathClearance policy)
    {
        for (int limit = 0; limit < _targets.Length; limit++)
        {
            double barrier = policy.IsFinite ? Math.Min(policy.Clearances(limit)[0], policy.Least(limit)) : 0;
            barrier = Math.Max(barrier, 0);
            _targets[limit] = _problem.Limits[limit].Alpha * barrier;
            _allowedFalls[limit] = barrier - _targets[limit];
        }
    }

    private void Try(ReadOnlySpan<double> command)
    {
        _trial.Follow(_state, _time, command);
        _trial.CompareWith(_targets);
    }

    /// <summary>
    /// Returns whether the command is the answer. Otherwise it leaves an acceptable and a nearer command to bisect.
    /// </summary>
    private bool Iterate(ReadOnlySpan<double> nominal, Span<double> command)
    {
        for (int j = 0; j < _safe.Length; j++)
        {
            _safe[j] = _policy.Path.Input(0, j);
        }

        command.CopyTo(_unsafe);
        _subproblem.Reset();
        for (int iteration = 0; iteration < MaxIterations && _trial.IsFinite; iteration++)
        {
            if (!_subproblem.Improve(command, nominal, _targets, isFirst: iteration == 0))
            {
                return TrialIsAcceptable();
            }

            Try(command);
            if (!TrialIsAcceptable())
            {
                // A step that went astray is no better an end than the last one.
                if (_trial.IsFinite && Cost(command, nominal) < Cost(_safe, nominal))
                {
                    command.CopyTo(_unsafe);
                }
            }
            else if (_subproblem.Overachievement(_targets) <= MaxOverachievement)
            {
                return true;
            }
            else
            {
                command.CopyTo(_safe);
            }
        }

        return false;
    }

    private PathClearance Bisect(Span<double> command)
    {
        for (int bisection = 0; bisection < Bisections; bisection++)
        {
            for (int j = 0; j < command.Length; j++)
            {
                command[j] = _safe[j] / 2 + _unsafe[j] / 2;
            }

            Try(command);
            command.CopyTo(TrialIsAcceptable() ? _safe : _unsafe);
        }

        _safe.CopyTo(command);
        Try(command);
        return _trial;
    }

    private double Cost(ReadOnlySpan<double> command, ReadOnlySpan<double> nominal)
    {
        double sum = 0;
        for (int j = 0; j < command.Length; j++)
        {
            sum += _problem.Weights[j] * (command[j] - nominal[j]) * (command[j] - nominal[j]);
        }

        return sum;
    }

    private bool TrialMeetsCondition()
    {
        for (int limit = 0; limit < _targets.Length; limit++)
        {
            double floor = -_trial.Rounding(limit) / 2;
            foreach (double slack in _trial.Slacks(limit)[1..])
            {
                if (!(slack >= floor))
                {
                    return false;
                }
            }
        }

        return _trial.IsFinite;
    }

    /// <summary>Whether each point meets the condition or does as well as under the policy, and stays safe.</summary>
    private bool TrialIsAcceptable()
    {
        for (int limit = 0; limit < _targets.Length; limit++)
        {
            double rounding = _trial.Rounding(limit) / 2;
            bool policyIsSafe = _policy.Least(limit) >= -_policy.Rounding(limit);
            if (policyIsSafe && _trial.Least(limit) < Math.Min(-rounding, _policy.Least(limit)))
            {
                return false;
            }

            ReadOnlySpan<double> slacks = _trial.Slacks(limit);
            for (int point = 1; point < slacks.Length; point++)
            {
                if (!(slacks[point] >= -rounding) && !(slacks[point] >= Floor(limit, point) - rounding))
                {
                    return false;
                }
            }
        }

        return _trial.IsFinite;
    }

    /// <summary>The least slack that a point of the trial path may have.</summary>
    private double Floor(int limit, int point)
    {
        double tolerance = MarginTolerance * _trial.StepMargin(limit, point) + FallTolerance * _allowedFalls[limit];
        if (_trial.Slacks(limit)[point] >= -tolerance)
        {
            return -tolerance;
        }

        return Math.Min(-tolerance, _policy.Slack(limit, point, _targets[limit]) - PolicyTolerance * tolerance);
    }
}
