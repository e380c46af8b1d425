using RiskCbf.Nodes.Monitoring.Errors;
using RiskCbf.Numerics;

namespace RiskCbf.Nodes.Monitoring;

/// <summary>The latest errors, in standard deviations along each of <see cref="MonitorSetup.Directions"/>.</summary>
internal sealed class ErrorWindow(int states, int capacity)
{
    /// <summary>With fewer errors than this there is no verdict.</summary>
    public const int Fewest = 20;

    // No error counts for more than this many standard deviations. The filter allows any law with the right
    // covariance, and those with heavy tails would otherwise raise an alarm with each outlier.
    private const double Clip = 5;

    // No limit is nearer than this many standard errors, which a Gaussian law reaches once in 10¹² windows.
    private const double Certainty = 7;

    private readonly double[] _scores = new double[capacity * 2 * states];
    private readonly double[] _sums = new double[2 * states];
    private readonly double[] _squares = new double[2 * states];
    private int _next;

    public int Count { get; private set; }

    /// <summary>How much of the way to its limit the worst figure has come. Above 1, it is past it.</summary>
    public double Severity { get; private set; }

    /// <summary>The direction of that figure. Those after the states' own are combinations of states.</summary>
    public int WorstDirection { get; private set; }

    /// <summary>Whether that figure is a <see cref="Bias"/>, and not a <see cref="Ratio"/>.</summary>
    public bool WorstIsBias { get; private set; }

    /// <summary>The root mean square about the configured mean, over the configured standard deviation.</summary>
    public double Ratio(int direction) => Math.Sqrt(Math.Max(_squares[direction], 0) / Count);

    /// <summary>The mean less the configured one, over the configured standard deviation.</summary>
    public double Bias(int direction) => _sums[direction] / Count;

    public void Add(StepError error, MonitorSetup setup)
    {
        Span<double> deviation = stackalloc double[states], slot = _scores.AsSpan(_next * _sums.Length, _sums.Length);
        error.Deviation(setup.Disturbance.Mean, deviation);
        for (int i = 0; i < states; i++)
        {
            double allowed = error.Allowance[i] / Math.Sqrt(error.VarianceWeight[i]);
            deviation[i] -= Math.Clamp(deviation[i], -allowed, allowed);
        }

        for (int k = 0; k < slot.Length; k++)
        {
            double score = Dense.Dot(setup.Directions.AsSpan(k * states, states), deviation);
            double old = Count == capacity ? slot[k] : 0;
            slot[k] = double.IsNaN(score) ? Clip : Math.Clamp(score, -Clip, Clip);
            _sums[k] += slot[k] - old;
            _squares[k] += slot[k] * slot[k] - old * old;
        }

        (_next, Count) = ((_next + 1) % capacity, Math.Min(Count + 1, capacity));
        Judge(setup);
    }

    public void Clear()
    {
        (_next, Count, Severity) = (0, 0, 0);
        Array.Clear(_sums);
        Array.Clear(_squares);
    }

    private void Judge(MonitorSetup setup)
    {
        // Wilson and Hilferty: the cube root of a mean of squared Gaussians is nearly Gaussian, with this variance.
        double variance = 2.0 / (9 * Count), root = 1 - variance + Certainty * Math.Sqrt(variance);
        double maxRatio = Math.Max(setup.MaxRatio, root * Math.Sqrt(root));
        double maxBias = Math.Max(setup.MaxBias, Certainty / Math.Sqrt(Count));
        var worst = (Severity: 0.0, Direction: 0, IsBias: false);

        // A state's own name tells the user more, so a combination is blamed only if no state is past a limit.
        for (int k = 0; k < _sums.Length && !(k == states && worst.Severity > 1); k++)
        {
            double size = (Ratio(k) - 1) / (maxRatio - 1), bias = Math.Abs(Bias(k)) / maxBias;
            if (Math.Max(size, bias) > worst.Severity)
            {
                worst = (Math.Max(size, bias), k, bias > size);
            }
        }

        (Severity, WorstDirection, WorstIsBias) = worst;
    }
}
