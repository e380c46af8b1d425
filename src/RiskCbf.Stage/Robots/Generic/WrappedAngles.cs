namespace RiskCbf.Stage.Robots.Generic;

/// <summary>
/// Moves each of <c>model.angles</c> by whole turns to the box that bounds it, so that a range may cross the value at
/// which the sensor wraps. An angle without such a box stays as it is reported.
/// </summary>
internal sealed class WrappedAngles(FilterOptions options)
{
    private readonly double[] _state = new double[options.Model.StateCount];

    private readonly (int State, double Middle)[] _ranges = [.. options.Angles
        .SelectMany(state => options.SafeSets.OfType<Box>().Select(box => (State: state, Middle: box.Middle(state))))
        .Where(range => double.IsFinite(range.Middle))
        .DistinctBy(range => range.State)];

    /// <summary>The result is valid until the next call.</summary>
    public ReadOnlySpan<double> Unwrap(ReadOnlySpan<double> state)
    {
        state.CopyTo(_state);
        foreach (var (angle, middle) in _ranges)
        {
            _state[angle] -= Math.Tau * Math.Round((state[angle] - middle) / Math.Tau);
        }

        return _state;
    }
}
