using RiskCbf.Numerics;

namespace RiskCbf.Backup;

/// <summary>
/// The step of a filter with a backup policy. A command is a success only if the policy's path from the next state
/// keeps its margin from every limit, whatever the solver made of the condition.
/// </summary>
internal sealed class BackupFilter
{
    private const long MaxLimitPoints = 1_000_000;
    private const long MaxCovarianceElements = 4_000_000;

    private readonly BackupSolver _solver;
    private readonly double[] _command;

    public BackupFilter(BackupProblem problem)
    {
        int states = problem.Model.StateCount;
        long limitPoints = (long)problem.Points * problem.Limits.Length * problem.Model.InputCount;
        Require.That(
            limitPoints <= MaxLimitPoints && (long)problem.Points * states * states <= MaxCovarianceElements,
            BackupPolicy.HorizonSetting,
            $"is {problem.Steps} steps, which is too many for {states} states and {problem.Limits.Length} barriers");
        Problem = problem;
        _solver = new BackupSolver(problem);
        _command = new double[problem.Model.InputCount];
    }

    public BackupProblem Problem { get; }

    /// <inheritdoc cref="BackupSolver.FollowPolicy"/>
    public PathClearance FollowPolicy(ReadOnlySpan<double> state, double time) => _solver.FollowPolicy(state, time);

    /// <summary>Writes the policy's clipped command. Returns false if that is not finite.</summary>
    public bool TryPolicy(ReadOnlySpan<double> state, double time, Span<double> command)
    {
        BackupPath path = FollowPolicy(state, time).Path;
        for (int j = 0; j < command.Length; j++)
        {
            command[j] = path.Input(0, j);
        }

        return Dense.IsFinite(command);
    }

    public FilterResult Step(
        ReadOnlySpan<double> state, double time, ReadOnlySpan<double> nominal, Span<double> command)
    {
        PathClearance? path = _solver.Solve(state, time, nominal, _command);
        if (path is not { IsFinite: true } || !Dense.IsFinite(_command))
        {
            return FilterResult.Fallback(Reason.BackupPathNotFinite);
        }

        FilterResult result = Describe(path);
        if (result.Violation > 0)
        {
            result = result with { Status = StepStatus.Relaxed, Cause = Reason.BackupCannotSave };
        }
        else if (!nominal.SequenceEqual(_command))
        {
            result = result with
            {
                Status = StepStatus.Corrected,
                Cause = IsOnlyClamped(nominal) ? Reason.OutsideInputLimits : null,
            };
        }

        _command.CopyTo(command);
        return result;
    }

    private bool IsOnlyClamped(ReadOnlySpan<double> nominal)
    {
        for (int j = 0; j < nominal.Length; j++)
        {
            if (Problem.Range.Clamp(j, nominal[j]) != _command[j])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The numbers of a result, for the limit that the path comes nearest to or breaks.</summary>
    private FilterResult Describe(PathClearance path)
    {
        int tightest = 0;
        (bool IsKept, double Distance) least = (true, double.PositiveInfinity);
        double minH = double.PositiveInfinity;
        double exitProbability = 0;
        for (int limit = 0; limit < Problem.Limits.Length; limit++)
        {
            double clearance = path.Least(limit);
            var room = (clearance >= -path.Rounding(limit), clearance / path.Slope(limit, path.LowestPoint(limit)));
            if (room.CompareTo(least) < 0)
            {
                least = room;
                tightest = limit;
            }

            ReadOnlySpan<double> h = path.Path.Values(limit);
            minH = Math.Min(minH, h[0]);
            exitProbability += WorstCaseCvar.ChanceBelowZero(h[1], path.StdDev(limit, 1));
        }

        ReadOnlySpan<double> values = path.Path.Values(tightest);
        return new FilterResult
        {
            Status = StepStatus.Unchanged,
            Barrier = Problem.Limits[tightest].Name,
            H = values[0],
            Margin = values[path.LowestPoint(tightest)] - path.Least(tightest),
            Violation = least.IsKept ? 0 : -path.Least(tightest),
            MinH = minH,
            ExitProbability = Math.Min(exitProbability, 1),
        };
    }
}
