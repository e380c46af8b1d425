using RiskCbf.Numerics;

namespace RiskCbf.Barriers;

/// <summary>The mean of the next state, <c>z = f(x) + g(x)u</c>, with the disturbance's mean moved into f.</summary>
internal sealed class Prediction(Model model, Disturbance disturbance)
{
    private readonly int inputs = model.InputCount;
    private readonly double[] state = new double[model.StateCount];
    private readonly double[] drift = new double[model.StateCount];
    private readonly double[] gain = new double[model.StateCount * model.InputCount];
    private readonly double[] next = new double[model.StateCount];
    private readonly double[] sizes = new double[model.StateCount];

    public ReadOnlySpan<double> State => state;

    /// <summary>f(x)</summary>
    public ReadOnlySpan<double> Drift => drift;

    /// <summary>g(x), row by row.</summary>
    public ReadOnlySpan<double> Gain => gain;

    /// <summary>z, for the input last given to <see cref="Apply"/>.</summary>
    public ReadOnlySpan<double> Next => next;

    /// <summary>For each element of z, the sum of the magnitudes of its terms, which sets its rounding.</summary>
    public ReadOnlySpan<double> Sizes => sizes;

    /// <summary>Evaluates the model. Returns false if it is not finite at this state.</summary>
    public bool StartAt(ReadOnlySpan<double> x)
    {
        x.CopyTo(state);
        model.Evaluate(x, drift, gain);
        Dense.AddScaled(drift, 1, disturbance.Mean);
        return Dense.IsFinite(drift) && Dense.IsFinite(gain);
    }

    public void Apply(ReadOnlySpan<double> input)
    {
        for (int i = 0; i < next.Length; i++)
        {
            double sum = drift[i], size = Math.Abs(drift[i]);
            for (int j = 0; j < input.Length; j++)
            {
                double term = gain[i * inputs + j] * input[j];
                sum += term;
                size += Math.Abs(term);
            }

            (next[i], sizes[i]) = (sum, size);
        }
    }

    /// <summary>How far one unit of an input moves z.</summary>
    public double Push(int input)
    {
        double squares = 0;
        for (int k = input; k < gain.Length; k += inputs)
        {
            squares += gain[k] * gain[k];
        }

        return Math.Sqrt(squares);
    }

    /// <summary>Turns a gradient in z into one in u.</summary>
    public void ToInputGradient(ReadOnlySpan<double> gradient, Span<double> result) =>
        Dense.MultiplyTransposed(gain, gradient, result);

    /// <summary>Turns a Hessian in z into one in u, and adds a multiple of it.</summary>
    public void AddInputHessian(Span<double> sum, double factor, ReadOnlySpan<double> hessian) =>
        Dense.AddCongruence(sum, factor, hessian, gain, inputs);

    /// <summary>Whether a change of the input moves z by no more than a few of its last digits.</summary>
    public bool IsLostInRounding(ReadOnlySpan<double> change)
    {
        for (int i = 0; i < next.Length; i++)
        {
            if (Math.Abs(Dense.Dot(change, gain.AsSpan(i * inputs, inputs))) > 1e-14 * sizes[i])
            {
                return false;
            }
        }

        return true;
    }
}
