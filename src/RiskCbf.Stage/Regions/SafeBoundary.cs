using PlanePoint = (double X, double Y);

namespace RiskCbf.Stage.Regions;

/// <summary>The edge of a safe region in a window, for drawing again and again without allocation.</summary>
internal sealed class SafeBoundary
{
    private readonly SafeRegion _region;
    private readonly MarchingSquares _squares;
    private readonly List<(PlanePoint From, PlanePoint To)> _segments = [];
    private readonly double[] _state;

    /// <param name="cells">The resolution along each axis.</param>
    public SafeBoundary(FilterOptions options, Window window, int cells)
    {
        _region = new SafeRegion(options);
        _squares = new MarchingSquares(window, cells, IsSafe);
        _state = new double[options.Model.StateCount];
    }

    /// <summary>Valid until the next call.</summary>
    /// <param name="through">A state at whose values all but the first two states are held.</param>
    public List<(PlanePoint From, PlanePoint To)> Segments(ReadOnlySpan<double> through)
    {
        _segments.Clear();
        if (_region.Barriers.Length > 0)
        {
            through.CopyTo(_state);
            _squares.AddSegments(_segments);
        }

        return _segments;
    }

    private bool IsSafe(PlanePoint point)
    {
        _state[0] = point.X;
        if (_state.Length > 1)
        {
            _state[1] = point.Y;
        }

        return _region.MinH(_state) >= 0;
    }
}
