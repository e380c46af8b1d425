using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace RiskCbf.Simulation.Runs;

/// <summary>
/// What the filter is told of the true state: the state itself, or the values of <c>state.measured</c> with Gaussian
/// noise. For one thread.
/// </summary>
internal sealed class SimulatedSensors(FilterOptions options, bool isNoisy)
{
    private readonly KalmanFilter? _formulas = options.CreateKalmanFilter();
    private readonly double[] _values = new double[options.ReportedCount];
    private Random? _random;

    /// <summary>The sensors have a generator of their own, so the plant's noise is the same with and without.</summary>
    public void Start(int seed) =>
        _random = _formulas is null ? null : new Xoshiro256StarStar(~seed, threadSafe: false);

    /// <summary>The result is valid until the next call.</summary>
    public ReadOnlySpan<double> Read(ReadOnlySpan<double> state)
    {
        if (_formulas is null)
        {
            return state;
        }

        _formulas.Equations.Measure(state, _values);
        for (int i = 0; i < _values.Length && isNoisy; i++)
        {
            _values[i] += Normal.Sample(_random, 0, options.Measurement!.StdDev[i]);
        }

        return _values;
    }
}
