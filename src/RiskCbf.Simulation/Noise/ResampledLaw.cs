namespace RiskCbf.Simulation.Noise;

/// <summary>
/// Draws from a log's own errors by the circular block bootstrap: it plays a stretch of them in order from a random
/// place, and then another. That keeps their mean, their tails and their correlation.
/// </summary>
internal sealed class ResampledLaw : NoiseLaw
{
    public const string LawName = "resampled";

    // Each joint between blocks cuts a run of errors short, so joints must be rare beside the time that matters.
    private const int MemoriesPerBlock = 20;
    private const int ShortestBlock = 200;

    private readonly double[][] _errors;

    /// <param name="errors">In the order in which they came.</param>
    /// <param name="alpha">The largest α that is to be tried. A filter remembers an error for 1/(1 − α) steps.</param>
    public ResampledLaw(double[][] errors, double alpha)
        : base(LawName)
    {
        _errors = errors;
        double correlation = Enumerable.Range(0, errors[0].Length).Max(Correlation);
        double memory = 1 / (1 - Math.Max(alpha, correlation));
        BlockLength = (int)Math.Min(Math.Max(MemoriesPerBlock * memory, ShortestBlock), errors.Length);
    }

    public int BlockLength { get; }

    /// <summary>What a result on these errors leaves open, for runs of this many steps.</summary>
    public string Caveat(int steps) =>
        $"The log's {_errors.Length} errors are as many as in {(double)_errors.Length / steps:0.0} runs. "
        + "Errors too rare to be in it are not covered, however many runs are made.";

    public override NoiseSource Start(Random random)
    {
        int next = 0;
        int leftInBlock = 0;
        return (_, _, disturbance) =>
        {
            if (leftInBlock == 0)
            {
                next = random.Next(_errors.Length);
                leftInBlock = BlockLength;
            }

            _errors[next].CopyTo(disturbance);
            next = (next + 1) % _errors.Length;
            leftInBlock--;
        };
    }

    /// <summary>The lag-1 autocorrelation of one state's errors, or zero if they do not vary.</summary>
    private double Correlation(int state)
    {
        double mean = _errors.Average(error => error[state]);
        double[] deviations = [.. _errors.Select(error => error[state] - mean)];
        double squares = deviations.Sum(deviation => deviation * deviation);
        double products = deviations.Zip(deviations.Skip(1), (earlier, later) => earlier * later).Sum();
        return squares > 0 ? products / squares : 0;
    }
}
