using RiskCbf.Numerics;

namespace RiskCbf.Barriers;

/// <summary>The mean of the next state, <c>z = f(x) + g(x)u</c>, with the disturbance's mean moved into f.</summary>
internal sealed class Prediction(Model model, Disturbance disturbance)
{
    // A change of z below this fraction of its terms is rounding.
    private const double Rounding = 1e-14;

    private readonly int _inputs = model.InputCount;
    private readonly double[] _state = new double[model.StateCount];
    private readonly double[] _drift = new double[model.StateCount];
    private readonly double[] _gain = new double[model.StateCount * model.InputCount];
    private readonly double[] _next = new double[model.StateCount];
    private readonly double[] _magnitudes = new double[model.StateCount];
    private readonly double[] _lastInput = new double[model.InputCount];

    public ReadOnlySpan<double> State => _state;

    /// <summary>The time of the state, for barriers that move.</summary>
    public double Time { get; set; }

    /// <summary>f(x)</summary>
    public ReadOnlySpan<double> Drift => _drift;

    /// <summary>g(x), row by row.</summary>
    public ReadOnlySpan<double> Gain => _gain;

    /// <summary>z, for the input last given to <see cref="Apply"/>.</summary>
    public ReadOnlySpan<double> Next => _next;

    /// <summary>For each element of z, the sum of the magnitudes of its terms, which sets its rounding.</summary>
    public ReadOnlySpan<double> Magnitudes => _magnitudes;

    /// <summary>Evaluates the model. Returns false if it is not finite at this state.</summary>
    public bool StartAt(ReadOnlySpan<double> x)
    {
        // NaN equals no input, so nothing that was worked out at the last state is used again.
        _lastInput[0] = double.NaN;
        x.CopyTo(_state);
        model.Evaluate(x, _drift, _gain);
        Dense.AddScaled(_drift, 1, disturbance.Mean);
        return Dense.IsFinite(_drift) && Dense.IsFinite(_gain);
    }

    /// <summary>Computes z. Returns false if it is already that of this very input, at this state.</summary>
    public bool Apply(ReadOnlySpan<double> input)
    {
        bool changed = false;
        for (int j = 0; j < input.Length; j++)
        {
            changed |= _lastInput[j] != input[j];
            _lastInput[j] = input[j];
        }

        if (!changed)
        {
            return false;
        }

        for (int i = 0; i < _next.Length; i++)
        {
            double sum = _drift[i];
            double magnitude = Math.Abs(_drift[i]);
            for (int j = 0; j < input.Length; j++)
            {
                double term = _gain[i * _inputs + j] * input[j];
                sum += term;
                magnitude += Math.Abs(term);
            }

            _next[i] = sum;
            _magnitudes[i] = magnitude;
        }

        return true;
    }

    /// <summary>The norm of a column of g: how far one unit of that input moves z.</summary>
    public double GainNorm(int input)
    {
        double squares = 0;
        for (int k = input; k < _gain.Length; k += _inputs)
        {
            squares += _gain[k] * _gain[k];
        }

        return Math.Sqrt(squares);
    }

    /// <summary>Turns a gradient in z into one in u.</summary>
    public void ToInputGradient(ReadOnlySpan<double> gradient, Span<double> result) =>
        Dense.MultiplyTransposed(_gain, gradient, result);

    /// <summary>Turns a Hessian in z into one in u, and adds a multiple of it.</summary>
    public void AddInputHessian(Span<double> sum, double factor, ReadOnlySpan<double> hessian) =>
        Dense.AddCongruence(sum, factor, hessian, _gain, _inputs);

    /// <summary>Whether a change of the input moves z by no more than a few of its last digits.</summary>
    public bool IsLostInRounding(ReadOnlySpan<double> change)
    {
        for (int i = 0; i < _next.Length; i++)
        {
            double changeOfZ = Dense.Dot(change, _gain.AsSpan(i * _inputs, _inputs));
            if (Math.Abs(changeOfZ) > Rounding * _magnitudes[i])
            {
                return false;
            }
        }

        return true;
    }
}
