namespace RiskCbf.MobileBase;

/// <summary>
/// An occupancy grid, whose obstacles are points along the edges between its occupied and its other cells.
/// </summary>
internal sealed class OccupancyMap
{
    // In metres, between the points along an edge.
    private const double Spacing = 0.025;

    private sbyte[] _cells = [];
    private int _width;
    private int _height;
    private double _resolution;
    private sbyte _threshold;

    /// <param name="cells">Row after row. A negative value is unknown, and is no obstacle.</param>
    /// <param name="width">The cells in a row.</param>
    /// <param name="resolution">The side of a cell, in metres.</param>
    /// <param name="threshold">The least value of an occupied cell.</param>
    public void Load(ReadOnlySpan<sbyte> cells, int width, double resolution, sbyte threshold)
    {
        if (_cells.Length < cells.Length)
        {
            _cells = new sbyte[cells.Length];
        }

        cells.CopyTo(_cells);
        _width = width;
        _height = cells.Length / width;
        _resolution = resolution;
        _threshold = threshold;
    }

    /// <summary>Whether a point of the grid's own frame is in an occupied cell.</summary>
    public bool IsOccupiedAt(double x, double y) => IsOccupied(CellOf(x), CellOf(y));

    /// <summary>Adds the obstacles of a square to a list. Returns false if they do not fit.</summary>
    /// <param name="gridInOdometry">The grid's own frame.</param>
    /// <param name="centre">The square's centre, in odometry's frame.</param>
    /// <param name="reach">Half of its side.</param>
    /// <param name="variance">That of each point.</param>
    /// <param name="target">The list.</param>
    public bool WriteTo(in PlanarFrame gridInOdometry, Pose2 centre, double reach, double variance, Returns target)
    {
        var (x, y) = gridInOdometry.Locate(centre.X, centre.Y);
        int firstColumn = Math.Clamp(CellOf(x - reach), 0, _width);
        int endColumn = Math.Clamp(CellOf(x + reach) + 1, 0, _width);
        int endRow = Math.Min(CellOf(y + reach) + 1, _height);
        for (int row = Math.Max(CellOf(y - reach), 0); row < endRow; row++)
        {
            ReadOnlySpan<sbyte> cells = _cells.AsSpan(row * _width, endColumn);
            for (int column = NextOccupied(cells, firstColumn); column >= 0; column = NextOccupied(cells, column + 1))
            {
                if (!WriteEdges(column, row, gridInOdometry, variance, target))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private int NextOccupied(ReadOnlySpan<sbyte> row, int from)
    {
        int offset = row[from..].IndexOfAnyInRange(_threshold, sbyte.MaxValue);
        return offset < 0 ? -1 : from + offset;
    }

    /// <summary>
    /// Goes anticlockwise round a cell. An edge's last point is the first of the edge that follows it.
    /// </summary>
    private bool WriteEdges(int column, int row, in PlanarFrame gridInOdometry, double variance, Returns target)
    {
        int points = (int)Math.Ceiling(_resolution / Spacing - 1e-6);
        (int X, int Y) corner = (column, row);
        (int X, int Y) along = (1, 0);
        for (int side = 0; side < 4; side++)
        {
            bool isExposed = !IsOccupied(column + along.Y, row - along.X);
            if (isExposed && target.Room < points)
            {
                return false;
            }

            for (int i = 0; isExposed && i < points; i++)
            {
                double share = (double)i / points;
                var (x, y) = gridInOdometry.Place(
                    (corner.X + share * along.X) * _resolution, (corner.Y + share * along.Y) * _resolution);
                target.Add(x, y, variance);
            }

            corner = (corner.X + along.X, corner.Y + along.Y);
            along = (-along.Y, along.X);
        }

        return true;
    }

    /// <summary>A coordinate far outside the grid gives a cell just outside it.</summary>
    private int CellOf(double coordinate) =>
        (int)Math.Clamp(Math.Floor(coordinate / _resolution), -1, Math.Max(_width, _height));

    private bool IsOccupied(int column, int row) =>
        (uint)column < (uint)_width && (uint)row < (uint)_height && _cells[row * _width + column] >= _threshold;
}
