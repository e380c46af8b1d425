using RiskCbf.Numerics;

namespace RiskCbf.Stage.ModelErrors;

/// <summary>
/// How far the plant strayed from the model between two states. These may be more or less than one step apart, so
/// the error comes with how much of a step's mean and variance it holds. The arrays are reused for the next.
/// </summary>
internal sealed class StepError(int states, int inputs)
{
    /// <summary>The earlier state.</summary>
    public double[] Start { get; } = new double[states];

    /// <summary>The mean of the commands between the two.</summary>
    public double[] Input { get; } = new double[inputs];

    /// <summary>The later state, less the model's prediction of it.</summary>
    public double[] Total { get; } = new double[states];

    /// <summary>
    /// How much of <see cref="Total"/>, to either side, the model leaves open and the filter allows for.
    /// </summary>
    public double[] Allowance { get; } = new double[states];

    /// <summary>The mean of <see cref="Total"/> over that of one step.</summary>
    public double[] MeanWeight { get; } = new double[states];

    /// <summary>The variance of <see cref="Total"/> over that of one step.</summary>
    public double[] VarianceWeight { get; } = new double[states];

    /// <summary>The time between the two states, in steps.</summary>
    public double Steps { get; set; }

    /// <summary>Whether it starts where the error before it ended.</summary>
    public bool Follows { get; set; }

    /// <summary>Whether the two states are the same to the last digit.</summary>
    public bool StoodStill { get; set; }

    /// <summary>The error less its mean, scaled to one step, so that its covariance is the disturbance's.</summary>
    public void Deviation(ReadOnlySpan<double> mean, Span<double> deviation)
    {
        for (int i = 0; i < Total.Length; i++)
        {
            deviation[i] = (Total[i] - MeanWeight[i] * mean[i]) / Math.Sqrt(VarianceWeight[i]);
        }
    }

    /// <summary>The <see cref="Deviation"/>, less what the filter allows for without any margin.</summary>
    public void UnexplainedDeviation(ReadOnlySpan<double> mean, Span<double> deviation)
    {
        Deviation(mean, deviation);
        for (int i = 0; i < Total.Length; i++)
        {
            double allowed = Allowance[i] / Math.Sqrt(VarianceWeight[i]);
            deviation[i] -= Math.Clamp(deviation[i], -allowed, allowed);
        }
    }

    /// <summary>Gives an estimator this error, scaled to one step.</summary>
    public void AddTo(DisturbanceEstimator estimator)
    {
        // A robot that is parked shows nothing of its errors in motion, and must not forget them.
        if (StoodStill && Dense.IsZero(Total))
        {
            return;
        }

        Span<double> error = stackalloc double[Total.Length];
        UnexplainedDeviation(estimator.Mean, error);
        Dense.AddScaled(error, 1, estimator.Mean);
        estimator.Add(error, Follows);
    }
}
