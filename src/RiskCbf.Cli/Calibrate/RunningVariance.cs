using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>
/// The mean and variance in one step of each element of the errors, in one pass. It is Welford's method, weighted for
/// errors that span more or less than a step.
/// </summary>
internal sealed class RunningVariance(int states)
{
    // One element whose errors vanish must not outweigh all the others.
    private const double LargestRatio = 1e6;

    private readonly double[] _weights = new double[states];
    private readonly double[] _squares = new double[states];

    public long Count { get; private set; }

    public double[] Mean { get; } = new double[states];

    public double StdDev(int state) => Math.Sqrt(Math.Max(_squares[state], 0) / (Count - 1));

    public void Add(StepError error)
    {
        Count++;
        for (int i = 0; i < states; i++)
        {
            double value = error.Total[i] / error.MeanWeight[i];
            double weight = error.MeanWeight[i] * error.MeanWeight[i] / error.VarianceWeight[i];
            double change = value - Mean[i];
            _weights[i] += weight;
            Mean[i] += weight / _weights[i] * change;
            _squares[i] += weight * change * (value - Mean[i]);
        }
    }

    /// <summary>
    /// How much better these errors are than others of the same log: the sum of the logarithms of the ratios of their
    /// variances. Times <see cref="Count"/>, it is the likelihood-ratio statistic.
    /// </summary>
    public double GainOver(RunningVariance other) => Enumerable.Range(0, states)
        .Where(i => other.StdDev(i) > 0 || StdDev(i) > 0)
        .Sum(i => 2 * Math.Log(Math.Clamp(other.StdDev(i) / StdDev(i), 1 / LargestRatio, LargestRatio)));
}
