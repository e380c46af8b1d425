using RiskCbf.Numerics;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>Simple linear regression of each element of one step's error on each command.</summary>
internal sealed class CommandRegression(int inputs, double[] meanError)
{
    // Each command is taken less the first, which keeps a constant command's variance at exactly zero.
    private readonly double[] _inputSums = new double[inputs];
    private readonly double[] _inputSquares = new double[inputs];
    private readonly double[] _errorSums = new double[meanError.Length];
    private readonly double[] _errorSquares = new double[meanError.Length];
    private readonly double[] _products = new double[inputs * meanError.Length];
    private readonly double[] _error = new double[meanError.Length];
    private long _count;

    public double[] FirstInput { get; } = new double[inputs];

    public void Add(StepError error)
    {
        if (_count == 0)
        {
            error.Input.CopyTo(FirstInput, 0);
        }

        _count++;
        for (int i = 0; i < _error.Length; i++)
        {
            _error[i] = error.Total[i] / error.MeanWeight[i] - meanError[i];
            _errorSums[i] += _error[i];
            _errorSquares[i] += _error[i] * _error[i];
        }

        for (int j = 0; j < inputs; j++)
        {
            double input = error.Input[j] - FirstInput[j];
            _inputSums[j] += input;
            _inputSquares[j] += input * input;
            Dense.AddScaled(_products.AsSpan(j * _error.Length, _error.Length), input, _error);
        }
    }

    /// <summary>Whether a command changes by more than rounding.</summary>
    public bool Varies(int input) => _inputSquares[input] > 1e-20 * _count * FirstInput[input] * FirstInput[input];

    public (double Slope, double Correlation) Fit(int state, int input)
    {
        double both = _products[input * _error.Length + state] - _inputSums[input] * _errorSums[state] / _count;
        double ofInput = _inputSquares[input] - _inputSums[input] * _inputSums[input] / _count;
        double ofError = _errorSquares[state] - _errorSums[state] * _errorSums[state] / _count;
        return Varies(input) && ofError > 0 ? (both / ofInput, both / Math.Sqrt(ofInput * ofError)) : (0, 0);
    }
}
