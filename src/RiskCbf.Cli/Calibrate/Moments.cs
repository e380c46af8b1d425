using RiskCbf.Numerics;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>
/// The covariance of errors whose mean is known, and the figures that say whether it tells the whole story.
/// </summary>
internal sealed class Moments
{
    private readonly int _states;
    private readonly int _inputs;
    private readonly double[] _products;
    private readonly double[] _fourths;
    private readonly double[] _lagged;
    private readonly double[] _sizes;

    // Sums over the commands, each less the first, which keeps a constant command's variance at exactly zero.
    private readonly double[] _inputSums;
    private readonly double[] _inputSquares;
    private readonly double[] _rateSums;
    private readonly double[] _rateSquares;
    private readonly double[] _inputByRate;
    private readonly long _pairs;

    public Moments(Model model, double[] mean, IEnumerable<StepError> errors)
    {
        (_states, _inputs, Mean) = (model.StateCount, model.InputCount, mean);
        (_products, _fourths, _lagged, _sizes) =
            (new double[_states * _states], new double[_states], new double[_states], new double[_states]);
        (_inputSums, _inputSquares, _inputByRate) =
            (new double[_inputs], new double[_inputs], new double[_inputs * _states]);
        (_rateSums, _rateSquares) = (new double[_states], new double[_states]);
        double[] deviation = new double[_states], last = new double[_states];
        foreach (StepError error in errors)
        {
            error.Deviation(mean, deviation);
            Dense.AddOuter(_products, 1, deviation);
            for (int i = 0; i < _states; i++)
            {
                _fourths[i] += deviation[i] * deviation[i] * deviation[i] * deviation[i];
                _lagged[i] += error.Follows ? deviation[i] * last[i] : 0;
                _sizes[i] = Math.Max(_sizes[i], Math.Abs(error.Start[i]));
            }

            FirstInput = Count++ == 0 ? [.. error.Input] : FirstInput;
            AddInput(error);
            _pairs += error.Follows ? 1 : 0;
            MeanSteps += (error.Steps - MeanSteps) / Count;
            StoodStill += error.StoodStill ? 1 : 0;
            (deviation, last) = (last, deviation);
        }
    }

    public long Count { get; }

    public double[] Mean { get; }

    /// <summary>The sample covariance, with n − 1, row by row.</summary>
    public double[] Covariance => [.. _products.Select(sum => sum / (Count - 1))];

    /// <summary>How many steps an error spans, on average.</summary>
    public double MeanSteps { get; }

    /// <summary>In how many of the errors the state did not change at all.</summary>
    public long StoodStill { get; }

    public double[] FirstInput { get; } = [];

    public double StdDev(int state) => Math.Sqrt(_products[state * _states + state] / (Count - 1));

    /// <summary>Whether a size is more than the rounding of that state, whose pattern means nothing.</summary>
    public bool IsReal(int state, double size) => size > 1e-12 * _sizes[state];

    /// <summary>It is 3 for a Gaussian law.</summary>
    public double Kurtosis(int state) => Count * _fourths[state] / Math.Pow(_products[state * _states + state], 2);

    /// <summary>The correlation of each error with the next.</summary>
    public double Autocorrelation(int state) =>
        _pairs == 0 ? 0 : Math.Clamp(_lagged[state] / _pairs / (_products[state * _states + state] / Count), -1, 1);

    public bool Varies(int input) => _inputSquares[input] > 1e-20 * Count * FirstInput[input] * FirstInput[input];

    /// <summary>The least-squares slope of one step's error against a command, and their correlation.</summary>
    public (double Slope, double Correlation) Dependence(int state, int input)
    {
        double both = _inputByRate[input * _states + state] - _inputSums[input] * _rateSums[state] / Count;
        double ofInput = _inputSquares[input] - _inputSums[input] * _inputSums[input] / Count;
        double ofRate = _rateSquares[state] - _rateSums[state] * _rateSums[state] / Count;
        return Varies(input) && ofRate > 0 ? (both / ofInput, both / Math.Sqrt(ofInput * ofRate)) : (0, 0);
    }

    private void AddInput(StepError error)
    {
        Span<double> rate = stackalloc double[_states];
        for (int i = 0; i < _states; i++)
        {
            rate[i] = error.Total[i] / error.MeanWeight[i] - Mean[i];
            (_rateSums[i], _rateSquares[i]) = (_rateSums[i] + rate[i], _rateSquares[i] + rate[i] * rate[i]);
        }

        for (int j = 0; j < _inputs; j++)
        {
            double input = error.Input[j] - FirstInput[j];
            (_inputSums[j], _inputSquares[j]) = (_inputSums[j] + input, _inputSquares[j] + input * input);
            Dense.AddScaled(_inputByRate.AsSpan(j * _states, _states), input, rate);
        }
    }
}
