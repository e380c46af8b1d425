using System.Numerics;

namespace RiskCbf.Backup;

/// <summary>
/// How far the backup path after one command stays from each limit, less the margin for the errors gathered by then:
/// <code>clearanceⱼ = h(xⱼ) − κ sqrt(∇h'Pⱼ∇h).</code>
/// The backup barrier H is the least clearance of the path that starts with the policy's own command.
/// </summary>
internal sealed class PathClearance
{
    // A clearance counts as zero within this fraction of the magnitudes of the terms of h.
    private const double RelativeRounding = 1e-12;
    private const double MinStateMagnitude = 1e-6;

    private readonly PathLimit[] _limits;
    private readonly PathCovariance _covariance;
    private readonly int _points;

    // For each limit, a value for each point.
    private readonly double[] _variances;
    private readonly double[] _clearances;
    private readonly double[] _slacks;
    private readonly double[] _stepMargins;

    private readonly int[] _lowestPoints;
    private readonly double[] _roundings;
    private readonly double[] _trackingVariances;

    public PathClearance(BackupProblem problem)
    {
        Path = new BackupPath(problem);
        _limits = problem.Limits;
        _points = problem.Points;
        _covariance = new PathCovariance(Path, problem);
        _variances = new double[_limits.Length * _points];
        _clearances = new double[_variances.Length];
        _slacks = new double[_variances.Length];
        _stepMargins = new double[_variances.Length];
        _lowestPoints = new int[_limits.Length];
        _roundings = new double[_limits.Length];
        _trackingVariances = new double[_points];
    }

    public BackupPath Path { get; }

    /// <summary>False if a state, a limit or a margin is not finite somewhere. The path then proves nothing.</summary>
    public bool IsFinite { get; private set; }

    /// <summary>The gradient of the last <see cref="Slack"/> in the next state, with its margins held fixed.</summary>
    public ReadOnlySpan<double> SlackGradient => _covariance.Sensitivity;

    public ReadOnlySpan<double> Clearances(int limit) => Of(_clearances, limit);

    /// <summary>The point, from the next state on, that has the least clearance.</summary>
    public int LowestPoint(int limit) => _lowestPoints[limit];

    /// <summary>The least clearance from the next state on.</summary>
    public double Least(int limit) => Clearances(limit)[_lowestPoints[limit]];

    /// <summary>How much of a clearance may be rounding.</summary>
    public double Rounding(int limit) => _roundings[limit];

    /// <summary>The standard deviation of h at a point.</summary>
    public double StdDev(int limit, int point) => Math.Sqrt(Math.Max(Of(_variances, limit)[point], 0));

    /// <summary>
    /// After <see cref="CompareWith"/>: by how much each point meets the condition. Where that is clearly positive,
    /// it is a lower bound.
    /// </summary>
    public ReadOnlySpan<double> Slacks(int limit) => Of(_slacks, limit);

    /// <summary>After <see cref="CompareWith"/>: this step's margin, at a point whose slack is negative.</summary>
    public double StepMargin(int limit, int point) => Of(_stepMargins, limit)[point];

    /// <summary>‖∇h‖ at a point, or 1 where that is of no use. It turns a clearance into a distance.</summary>
    public double Slope(int limit, int point)
    {
        double squares = 0;
        foreach (BackupPath.Partial partial in Path.Gradient(limit))
        {
            double slope = Path.Along(partial.Column)[point];
            squares += slope * slope;
        }

        return double.IsNormal(squares) ? Math.Sqrt(squares) : 1;
    }

    /// <inheritdoc cref="BackupPath.RollOut"/>
    public void Follow(ReadOnlySpan<double> state, double time, ReadOnlySpan<double> command)
    {
        Path.RollOut(state, time, command);
        Path.Linearise();
        _covariance.Propagate();
        IsFinite = true;
        for (int limit = 0; limit < _limits.Length; limit++)
        {
            Measure(limit);
        }
    }

    /// <summary>Works out the slacks against what each limit's clearance is to be after this step.</summary>
    public void CompareWith(ReadOnlySpan<double> targets)
    {
        for (int limit = 0; limit < _limits.Length; limit++)
        {
            // Splitting off this step's margin costs at most √2 − 1 of the whole, which clears most points at once.
            ReadOnlySpan<double> h = Path.Values(limit);
            ReadOnlySpan<double> clearances = Clearances(limit);
            Span<double> slacks = Of(_slacks, limit);
            for (int point = 1; point < slacks.Length; point++)
            {
                double bound = clearances[point] - (Math.Sqrt(2) - 1) * (h[point] - clearances[point]) - targets[limit];
                slacks[point] = bound >= 0 ? bound : Slack(limit, point, targets[limit]);
            }
        }
    }

    /// <summary>
    /// The usual condition, on one point of the path: its clearance as seen from the next state, less the margin for
    /// this step's disturbance, less the target.
    /// </summary>
    public double Slack(int limit, int point, double target)
    {
        int k = limit * _points + point;
        double kappa = _limits[limit].Kappa;
        double firstStep = _covariance.FirstStepVariance(limit, point);
        double laterSteps = Math.Max(_variances[k] - firstStep, 0);
        double fromNextState = _clearances[k] + kappa * (StdDev(limit, point) - Math.Sqrt(laterSteps));
        _stepMargins[k] = kappa * Math.Sqrt(firstStep);
        return fromNextState - _stepMargins[k] - target;
    }

    private Span<double> Of(double[] values, int limit) => values.AsSpan(limit * _points, _points);

    private void Measure(int limit)
    {
        double kappa = _limits[limit].Kappa;
        Span<double> clearances = Of(_clearances, limit);
        Path.Values(limit).CopyTo(clearances);
        _covariance.Variances(limit, Of(_variances, limit));
        SubtractMargins(clearances, kappa, Of(_variances, limit));
        _covariance.SubtractBias(limit, clearances);
        if (_covariance.TryTrackingVariances(limit, _trackingVariances))
        {
            SubtractMargins(clearances, kappa, _trackingVariances);
        }

        int lowest = 1;
        double least = clearances[1];
        double sum = clearances[0];
        for (int point = 1; point < clearances.Length; point++)
        {
            sum += clearances[point];
            if (clearances[point] < least)
            {
                least = clearances[point];
                lowest = point;
            }
        }

        double magnitude = Math.Abs(Path.Values(limit)[lowest]);
        foreach (var (state, column) in Path.Gradient(limit))
        {
            double size = Math.Abs(Path.State(lowest, state)) + MinStateMagnitude;
            magnitude += Math.Abs(Path.Along(column)[lowest]) * size;
        }

        _lowestPoints[limit] = lowest;
        _roundings[limit] = RelativeRounding * magnitude;
        IsFinite &= double.IsFinite(sum + magnitude);
    }

    private static void SubtractMargins(Span<double> clearances, double kappa, ReadOnlySpan<double> variances)
    {
        // Under the expectation, not even an infinite variance counts. Rounding can leave one just below zero.
        if (kappa == 0)
        {
            return;
        }

        int point = 0;
        for (; point + Vector<double>.Count <= clearances.Length; point += Vector<double>.Count)
        {
            Vector<double> stddev = Vector.SquareRoot(Vector.Abs(new Vector<double>(variances[point..])));
            (new Vector<double>(clearances[point..]) - kappa * stddev).CopyTo(clearances[point..]);
        }

        for (; point < clearances.Length; point++)
        {
            clearances[point] -= kappa * Math.Sqrt(Math.Abs(variances[point]));
        }
    }
}
