using RiskCbf.Expressions;
using RiskCbf.Numerics;

namespace RiskCbf.Estimation;

/// <summary>
/// The two steps of the extended Kalman filter, on an estimate x and a covariance P that the caller owns:
/// <code>
/// predict:  x ← f(x, u),         P ← APA' + Σ
/// correct:  x ← x + K(y − c(x)), P ← (I − KC)P(I − KC)' + KRK',  with S = CPC' + R and K = PC'S⁻¹.
/// </code>
/// The second is Joseph's form, which keeps P positive under rounding. An instance is for one thread.
/// </summary>
internal sealed class KalmanEquations
{
    // A pivot of S below this fraction of its diagonal element means that a value only repeats the others.
    private const double RedundantPivot = 1e-14;

    private readonly int _states;
    private readonly int _values;
    private readonly Disturbance _disturbance;
    private readonly CompiledFormulas _model;
    private readonly CompiledFormulas _sensors;
    private readonly bool[] _isAngle;

    // f and then A'; c and then C, row by row.
    private readonly double[] _nextAndJacobian;
    private readonly double[] _expectedAndJacobian;
    private readonly double[] _stateAndInput;

    // The Cholesky factor of S, and K' with one row for each value.
    private readonly double[] _factor;
    private readonly double[] _transposedGain;
    private readonly double[] _transposedRemainder;
    private readonly double[] _before;
    private readonly double[] _innovation;
    private readonly double[] _whitened;

    public KalmanEquations(Model model, Disturbance disturbance, Measurement measurement, IReadOnlyList<int> angles)
    {
        int n = model.StateCount;
        disturbance.RequireDimension(n);
        Term[] next = model.NextState(disturbance.Mean);
        Term[] measured = measurement.Parse(model);
        IEnumerable<Term> transposedJacobian =
            Enumerable.Range(0, n).SelectMany(state => next.Select(term => Calculus.Gradient(term, state, 1)[0]));
        _states = n;
        _values = measured.Length;

        // Errors that persist are taken for independent ones that spread as far in the long run.
        _disturbance = disturbance.UncorrelatedEquivalent(alpha: 1);
        _model = new CompiledFormulas([.. next, .. transposedJacobian], Measurement.Setting);
        _sensors = new CompiledFormulas(
            [.. measured, .. measured.SelectMany(term => Calculus.Gradient(term, 0, n))], Measurement.Setting);
        _isAngle = [.. measured.Select(term => IsAngle(term, angles))];
        _nextAndJacobian = new double[n + n * n];
        _expectedAndJacobian = new double[_values + _values * n];
        _stateAndInput = new double[n + model.InputCount];
        _factor = new double[_values * _values];
        _transposedGain = new double[_values * n];
        _transposedRemainder = new double[n * n];
        _before = new double[n * n];
        _innovation = new double[_values];
        _whitened = new double[_values];
    }

    /// <summary>K' of the last <see cref="ComputeGain"/>, with one row for each measured value.</summary>
    public ReadOnlySpan<double> TransposedGain => _transposedGain;

    /// <summary>The last <see cref="Innovate"/>'s <c>y − c(x)</c>.</summary>
    public ReadOnlySpan<double> Innovation => _innovation;

    /// <summary>The same, divided by the Cholesky factor of S.</summary>
    public ReadOnlySpan<double> WhitenedInnovation => _whitened;

    /// <summary>Writes <c>c(x)</c>.</summary>
    public void Measure(ReadOnlySpan<double> x, Span<double> values)
    {
        _sensors.Evaluate(x, _expectedAndJacobian);
        _expectedAndJacobian.AsSpan(0, _values).CopyTo(values);
    }

    /// <summary>Moves on by a fraction of one step, along the straight line to the next state.</summary>
    public void Predict(Span<double> x, Span<double> p, ReadOnlySpan<double> input, double fraction)
    {
        x.CopyTo(_stateAndInput);
        input.CopyTo(_stateAndInput.AsSpan(_states));
        _model.Evaluate(_stateAndInput, _nextAndJacobian);
        Span<double> transposed = _nextAndJacobian.AsSpan(_states);
        for (int i = 0; i < _states; i++)
        {
            x[i] = (1 - fraction) * x[i] + fraction * _nextAndJacobian[i];
            foreach (ref double element in transposed.Slice(i * _states, _states))
            {
                // As in the slope of v·sqrt(v²) at rest, 0·∞ is taken for zero.
                element = double.IsNaN(element) ? 0 : fraction * element;
            }

            transposed[i * _states + i] += 1 - fraction;
        }

        p.CopyTo(_before);
        p.Clear();
        Dense.AddCongruence(p, 1, _before, transposed, _states);
        Dense.AddScaled(p, fraction, _disturbance.Covariance);
    }

    /// <summary>Linearises the sensors at x, and works out S and K.</summary>
    public void ComputeGain(ReadOnlySpan<double> x, ReadOnlySpan<double> p, ReadOnlySpan<double> r)
    {
        _sensors.Evaluate(x, _expectedAndJacobian);
        for (int i = 0; i < _values; i++)
        {
            // Row i of CP, which the two substitutions turn into row i of K'.
            Span<double> row = GainRow(i);
            Dense.Multiply(p, SensorRow(i), row);
            for (int j = 0; j <= i; j++)
            {
                _factor[i * _values + j] = Dense.Dot(row, SensorRow(j)) + r[i * _values + j];
            }
        }

        Factorise();
        for (int i = 0; i < _values; i++)
        {
            for (int j = 0; j < i; j++)
            {
                Dense.AddScaled(GainRow(i), -_factor[i * _values + j], GainRow(j));
            }

            Dense.Scale(GainRow(i), 1 / _factor[i * _values + i]);
        }

        for (int i = _values - 1; i >= 0; i--)
        {
            for (int j = i + 1; j < _values; j++)
            {
                Dense.AddScaled(GainRow(i), -_factor[j * _values + i], GainRow(j));
            }

            Dense.Scale(GainRow(i), 1 / _factor[i * _values + i]);
        }
    }

    /// <summary>After <see cref="ComputeGain"/>: works out the innovation ν, and returns <c>ν'S⁻¹ν</c>.</summary>
    public double Innovate(ReadOnlySpan<double> measured)
    {
        Span<double> whitened = _whitened;
        for (int i = 0; i < _values; i++)
        {
            double difference = measured[i] - _expectedAndJacobian[i];
            _innovation[i] = _isAngle[i] ? Math.IEEERemainder(difference, Math.Tau) : difference;
            double explained = Dense.Dot(whitened[..i], _factor.AsSpan(i * _values));
            whitened[i] = (_innovation[i] - explained) / _factor[i * _values + i];
        }

        return Dense.Dot(whitened, whitened);
    }

    /// <summary>After <see cref="ComputeGain"/>: <c>log det S</c>.</summary>
    public double LogDeterminant()
    {
        double sum = 0;
        for (int i = 0; i < _values; i++)
        {
            double pivot = _factor[i * _values + i];
            sum += double.IsInfinity(pivot) ? 0 : 2 * Math.Log(pivot);
        }

        return sum;
    }

    /// <summary>After <see cref="Innovate"/>: adds Kν to x.</summary>
    public void CorrectState(Span<double> x)
    {
        for (int i = 0; i < _values; i++)
        {
            Dense.AddScaled(x, _innovation[i], GainRow(i));
        }
    }

    /// <summary>After <see cref="ComputeGain"/>: turns P into the covariance after the measurement.</summary>
    public void CorrectCovariance(Span<double> p, ReadOnlySpan<double> r)
    {
        // (I − KC)' = I − C'K'
        _transposedRemainder.AsSpan().Clear();
        for (int state = 0; state < _states; state++)
        {
            Span<double> row = _transposedRemainder.AsSpan(state * _states, _states);
            row[state] = 1;
            for (int i = 0; i < _values; i++)
            {
                Dense.AddScaled(row, -SensorRow(i)[state], GainRow(i));
            }
        }

        p.CopyTo(_before);
        p.Clear();
        Dense.AddCongruence(p, 1, _before, _transposedRemainder, _states);
        Dense.AddCongruence(p, 1, r, _transposedGain, _states);
    }

    /// <summary>A value wraps at 2π if it is a bearing, or an angle of the model plus or minus anything.</summary>
    private static bool IsAngle(Term term, IReadOnlyList<int> angles) => term.Operation switch
    {
        Operation.Variable => angles.Contains(term.Index),
        Operation.Add or Operation.Subtract => IsAngle(term.Left!, angles) || IsAngle(term.Right!, angles),
        Operation.Multiply => term.Left!.Value == -1 && IsAngle(term.Right!, angles),
        _ => term.Operation == Operation.Atan2,
    };

    private Span<double> GainRow(int value) => _transposedGain.AsSpan(value * _states, _states);

    private ReadOnlySpan<double> SensorRow(int value) =>
        _expectedAndJacobian.AsSpan(_values + value * _states, _states);

    /// <summary>Cholesky's method, in place. A redundant value gets an infinite pivot, and so no weight.</summary>
    private void Factorise()
    {
        for (int i = 0; i < _values; i++)
        {
            Span<double> row = _factor.AsSpan(i * _values, _values);
            for (int j = 0; j < i; j++)
            {
                row[j] = (row[j] - Dense.Dot(row[..j], _factor.AsSpan(j * _values))) / _factor[j * _values + j];
            }

            double pivot = row[i] - Dense.Dot(row[..i], row);
            row[i] = pivot <= RedundantPivot * row[i] ? double.PositiveInfinity : Math.Sqrt(pivot);
        }
    }
}
