using RiskCbf.Numerics;
using RiskCbf.Risk;

namespace RiskCbf.Backup;

/// <summary>
/// The errors that gather along a backup path, by linear covariance propagation: <c>Pⱼ₊₁ = A Pⱼ A' + Σ</c>. Every
/// margin of a filter with a backup policy comes from here.
/// </summary>
internal sealed class PathCovariance
{
    private const int Zero = 0;
    private const int StepNoise = 1;
    private const int Product = 2;

    private readonly BackupPath _path;
    private readonly Uncertainty _uncertainty;
    private readonly DisturbanceInForce _disturbance;
    private readonly int _states;
    private readonly TiledMatrices _covariances;
    private readonly TiledMatrices _scratch;

    // For each point, how far a bias that was seen has moved the state by then.
    private readonly double[] _drifts;

    // For each point, Φ = ∂xⱼ/∂x₁. They are worked out only as far as they are needed.
    private readonly TiledMatrices _transitions;
    private readonly double[] _sensitivity;
    private int _lastTransition;

    public PathCovariance(BackupPath path, BackupProblem problem)
    {
        int states = problem.Model.StateCount;
        _path = path;
        _uncertainty = problem.Uncertainty;
        _disturbance = new DisturbanceInForce(problem.Disturbance, problem.Estimator);
        _drifts = new double[path.Points * states];
        _states = states;
        _covariances = new TiledMatrices(states, path.Points);
        _scratch = new TiledMatrices(states, count: 3);
        _transitions = new TiledMatrices(states, path.Points);
        _transitions.Set(1, Dense.Identity(states));
        _sensitivity = new double[_transitions.Stride];
    }

    /// <summary>After <see cref="FirstStepVariance"/>: the gradient of that point's h in the next state.</summary>
    public ReadOnlySpan<double> Sensitivity => _sensitivity.AsSpan(0, _states);

    /// <summary>Follows the path, which must have been linearised.</summary>
    public void Propagate()
    {
        // An error of the state that nothing corrects travels along the path: a wrong speed is a wrong place to stop.
        _covariances.Set(0, _uncertainty.State);
        if (_uncertainty.IsTracked)
        {
            _covariances[0].Clear();
        }

        _disturbance.Update(_path.Points - 1);
        _scratch.Set(StepNoise, _uncertainty.IsTracked ? _uncertainty.Step : _disturbance.Covariance);
        Span<double> zero = _scratch[Zero];
        Span<double> noise = _scratch[StepNoise];
        Span<double> product = _scratch[Product];
        for (int point = 0; point + 1 < _path.Points; point++)
        {
            ReadOnlySpan<double> transposed = _path.TransposedJacobians[point];
            _covariances.MultiplyAdd(_covariances[point], transposed, zero, product);
            _covariances.MultiplyAdd(transposed, product, noise, _covariances[point + 1]);
        }

        _lastTransition = 1;
        if (_disturbance.HasBias)
        {
            PropagateBias();
        }
    }

    /// <summary>Takes off each clearance what a bias that was seen takes off h. It never adds any.</summary>
    public void SubtractBias(int limit, Span<double> clearances)
    {
        for (int point = 1; _disturbance.HasBias && point < clearances.Length; point++)
        {
            double change = 0;
            foreach (var (state, column) in _path.Gradient(limit))
            {
                change += _path.At(column, point) * _drifts[point * _states + state];
            }

            clearances[point] += Math.Min(change, 0);
        }
    }

    /// <summary>Writes <c>∇h'Pⱼ∇h</c> for each point.</summary>
    public void Variances(int limit, Span<double> variances) =>
        QuadraticForms(limit, _covariances.Values, _covariances.Stride, _covariances[0].Length, variances);

    /// <summary>Writes <c>∇h'C∇h</c> for each point, if a Kalman filter holds the state's error at C.</summary>
    public bool TryTrackingVariances(int limit, Span<double> variances)
    {
        if (_uncertainty.IsTracked)
        {
            QuadraticForms(limit, _uncertainty.State, _states, pointStride: 0, variances);
        }

        return _uncertainty.IsTracked;
    }

    /// <summary>The part of a later point's variance that is due to the disturbance of this step.</summary>
    public double FirstStepVariance(int limit, int point)
    {
        ExtendTransitions(point);
        _sensitivity.AsSpan().Clear();
        foreach (var (state, column) in _path.Gradient(limit))
        {
            _transitions.AddRow(_sensitivity, _path.At(column, point), point, state);
        }

        return Math.Max(_scratch.QuadraticForm(StepNoise, _sensitivity), 0);
    }

    /// <summary><c>dⱼ₊₁ = A dⱼ + bias</c></summary>
    private void PropagateBias()
    {
        int stride = _path.TransposedJacobians.Stride;
        for (int point = 0; point + 1 < _path.Points; point++)
        {
            ReadOnlySpan<double> transposed = _path.TransposedJacobians[point];
            Span<double> next = _drifts.AsSpan((point + 1) * _states, _states);
            _disturbance.Bias.CopyTo(next);
            for (int state = 0; state < _states; state++)
            {
                Dense.AddScaled(next, _drifts[point * _states + state], transposed.Slice(state * stride, _states));
            }
        }
    }

    private void ExtendTransitions(int point)
    {
        for (; _lastTransition < point; _lastTransition++)
        {
            _transitions.MultiplyAdd(
                _path.TransposedJacobians[_lastTransition],
                _transitions[_lastTransition],
                _scratch[Zero],
                _transitions[_lastTransition + 1]);
        }
    }

    private void QuadraticForms(
        int limit, ReadOnlySpan<double> matrices, int rowStride, int pointStride, Span<double> results)
    {
        results.Clear();
        foreach (BackupPath.Partial row in _path.Gradient(limit))
        {
            foreach (BackupPath.Partial column in _path.Gradient(limit))
            {
                ReadOnlySpan<double> left = _path.Along(row.Column);
                ReadOnlySpan<double> right = _path.Along(column.Column);
                ReadOnlySpan<double> elements = matrices[(row.Index * rowStride + column.Index)..];
                for (int point = 0; point < left.Length; point++)
                {
                    results[point] += left[point] * right[point] * elements[point * pointStride];
                }
            }
        }
    }
}
