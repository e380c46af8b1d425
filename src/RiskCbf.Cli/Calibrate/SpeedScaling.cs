using RiskCbf.Numerics;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>
/// Errors that grow in proportion to speed, as slip does: <c>wᵢ = sᵢ·zᵢ</c>, where the robot gives each scale sᵢ, which
/// is 1 at the stated speed. The covariance of z, and the ratio of the stated speed to the stated turn rate, are fitted
/// by Gaussian maximum likelihood. The fit is held against errors of one size at every speed.
/// </summary>
internal sealed class SpeedScaling
{
    // Near rest, the odometry's resolution outweighs any slip.
    private const double SlowestShare = 0.15;
    private const int FewestErrors = 30;
    private const int MostErrors = 20_000;

    // One law must lower the variances by a tenth, and by more than chance does.
    private const double ClearGain = 0.1;
    private const double LeastLikelihoodRatio = 30;

    // Speed or turn rate may matter up to this much less than the other, beside the fastest that the log has of each.
    private static readonly double[] Weights = [1, 1.4, 2, 2.8, 4];

    private readonly int _count;

    // For each noisy state, by how much the logarithm of its variance is better than with errors of one size.
    private readonly double[] _gains;

    private SpeedScaling(PredictionError prediction, MovingError[] errors, int[] noisyStates, NoiseSpeed at)
    {
        At = at;
        _count = errors.Length;
        int states = errors[0].Deviation.Length;
        double ScaleOf(MovingError error, int i) => prediction.NoiseScale(i, at, error.Speed, error.TurnRate);

        Covariance = new double[states * states];
        foreach (MovingError error in errors)
        {
            double[] atStatedSpeed = [.. error.Deviation.Select((deviation, i) => deviation / ScaleOf(error, i))];
            Dense.AddOuter(Covariance, 1.0 / (_count - 1), atStatedSpeed);
        }

        _gains = [.. noisyStates.Select(i =>
        {
            double meanLogScale = errors.Average(error => Math.Log(ScaleOf(error, i)));
            double plainVariance = errors.Sum(error => Math.Pow(error.Deviation[i], 2)) / (_count - 1);
            return Math.Log(plainVariance / Covariance[i * states + i]) - 2 * meanLogScale;
        })];
    }

    public NoiseSpeed At { get; }

    /// <summary>That of one step at <see cref="At"/>, row by row.</summary>
    public double[] Covariance { get; }

    /// <summary>Whether errors of one size at every speed fit clearly better.</summary>
    public bool IsRefuted => IsClear(-_gains.Sum());

    private bool IsConfirmed => IsClear(_gains.Sum()) && _gains.All(gain => gain > -ClearGain);

    /// <summary>
    /// The fit at the configured speed if there is one, since the covariance will be read that way. Otherwise the best
    /// fit, or null unless the errors clearly grow with speed.
    /// </summary>
    public static SpeedScaling? Fit(
        PredictionError prediction, ErrorStatistics statistics, IEnumerable<StepError> errors)
    {
        if (prediction.VelocityAxes is [])
        {
            return null;
        }

        List<MovingError> all = Gather(prediction.VelocityAxes, statistics, errors);
        double topSpeed = all.Max(error => error.Speed);
        double topTurnRate = all.Max(error => error.TurnRate);
        MovingError[] moving = [.. all.Where(
            error => error.Speed > SlowestShare * topSpeed || error.TurnRate > SlowestShare * topTurnRate)];
        int[] noisy = [.. statistics.NoisyStates];
        if (prediction.NoiseSpeed is { } configured)
        {
            return moving.Length >= 2 ? new SpeedScaling(prediction, moving, noisy, configured) : null;
        }

        if (moving.Length < FewestErrors || topSpeed == 0 || topTurnRate == 0)
        {
            return null;
        }

        SpeedScaling best = Weights
            .SelectMany(weight => new NoiseSpeed[]
            {
                new(Rounded(weight * topSpeed), Rounded(topTurnRate)),
                new(Rounded(topSpeed), Rounded(weight * topTurnRate)),
            })
            .Select(at => new SpeedScaling(prediction, moving, noisy, at))
            .MaxBy(fit => fit._gains.Sum())!;
        return best.IsConfirmed ? best : null;
    }

    private static double Rounded(double value) => double.Parse($"{value:G2}", null);

    private static List<MovingError> Gather(
        IReadOnlyList<VelocityAxis> axes, ErrorStatistics statistics, IEnumerable<StepError> errors)
    {
        long stride = statistics.Count / MostErrors + 1;
        List<MovingError> kept = [];
        foreach (StepError error in errors.Where((_, index) => index % stride == 0))
        {
            double SizeOf(bool turns) =>
                Math.Sqrt(axes.Where(axis => axis.IsTurn == turns).Sum(axis => Math.Pow(error.Input[axis.Input], 2)));

            var deviation = new double[error.Total.Length];
            error.Deviation(statistics.Mean, deviation);
            kept.Add(new MovingError(SizeOf(turns: false), SizeOf(turns: true), deviation));
        }

        return kept;
    }

    private bool IsClear(double gain) => gain > ClearGain && gain * _count > LeastLikelihoodRatio;

    private readonly record struct MovingError(double Speed, double TurnRate, double[] Deviation);
}
