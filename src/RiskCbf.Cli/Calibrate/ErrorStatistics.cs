using RiskCbf.Numerics;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>
/// The covariance of errors whose mean is known, and the figures that say whether it tells the whole story.
/// </summary>
internal sealed class ErrorStatistics
{
    private const double RelativeRounding = 1e-12;
    private const double LargestCorrelation = 0.98;

    private readonly int _states;
    private readonly double[] _products;
    private readonly double[] _fourthPowers;
    private readonly double[] _laggedProducts;
    private readonly double[] _largestStates;
    private readonly double[] _deviation;
    private readonly double[] _previousDeviation;
    private long _consecutivePairs;

    public ErrorStatistics(Model model, double[] mean, IEnumerable<StepError> errors)
    {
        _states = model.StateCount;
        _products = new double[_states * _states];
        _fourthPowers = new double[_states];
        _laggedProducts = new double[_states];
        _largestStates = new double[_states];
        _deviation = new double[_states];
        _previousDeviation = new double[_states];
        Mean = mean;
        Regression = new CommandRegression(model.InputCount, mean);
        foreach (StepError error in errors)
        {
            Add(error);
            Regression.Add(error);
        }
    }

    public long Count { get; private set; }

    public double[] Mean { get; }

    /// <summary>The sample covariance, with n − 1, row by row.</summary>
    public double[] Covariance => [.. _products.Select(sum => sum / (Count - 1))];

    /// <summary>How many steps an error spans, on average.</summary>
    public double MeanSteps { get; private set; }

    /// <summary>In how many of the errors the state did not change at all.</summary>
    public long StoodStill { get; private set; }

    public CommandRegression Regression { get; }

    /// <summary>The states whose errors are more than rounding.</summary>
    public IEnumerable<int> NoisyStates => Enumerable.Range(0, _states).Where(i => ExceedsRounding(i, StdDev(i)));

    /// <summary>
    /// <c>disturbance.correlation</c>: the largest autocorrelation, or zero if chance explains that.
    /// </summary>
    public double Correlation
    {
        get
        {
            double largest = NoisyStates.Select(Autocorrelation).DefaultIfEmpty().Max();
            return largest > 2 / Math.Sqrt(Count) ? Math.Round(Math.Min(largest, LargestCorrelation), 2) : 0;
        }
    }

    public double StdDev(int state) => Math.Sqrt(SumOfSquares(state) / (Count - 1));

    /// <summary>Whether a size is more than the rounding of that state, whose pattern means nothing.</summary>
    public bool ExceedsRounding(int state, double size) => size > RelativeRounding * _largestStates[state];

    /// <summary>It is 3 for a Gaussian law.</summary>
    public double Kurtosis(int state) => Count * _fourthPowers[state] / Math.Pow(SumOfSquares(state), 2);

    /// <summary>The correlation of each error with the next.</summary>
    public double Autocorrelation(int state)
    {
        if (_consecutivePairs == 0)
        {
            return 0;
        }

        double covariance = _laggedProducts[state] / _consecutivePairs;
        return Math.Clamp(covariance / (SumOfSquares(state) / Count), -1, 1);
    }

    private double SumOfSquares(int state) => _products[state * _states + state];

    private void Add(StepError error)
    {
        Count++;
        MeanSteps += (error.Steps - MeanSteps) / Count;
        if (error.StoodStill)
        {
            StoodStill++;
        }

        error.Deviation(Mean, _deviation);
        Dense.AddOuter(_products, 1, _deviation);
        for (int i = 0; i < _states; i++)
        {
            double square = _deviation[i] * _deviation[i];
            _fourthPowers[i] += square * square;
            _largestStates[i] = Math.Max(_largestStates[i], Math.Abs(error.Start[i]));
        }

        if (error.Follows)
        {
            _consecutivePairs++;
            for (int i = 0; i < _states; i++)
            {
                _laggedProducts[i] += _deviation[i] * _previousDeviation[i];
            }
        }

        _deviation.CopyTo(_previousDeviation, 0);
    }
}
