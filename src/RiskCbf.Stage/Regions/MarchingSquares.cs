using GridPoint = (int Column, int Row);
using PlanePoint = (double X, double Y);

namespace RiskCbf.Stage.Regions;

/// <summary>Finds the outlines of a region within a window by marching squares, refined by bisection.</summary>
/// <param name="window">The part of the plane to look at.</param>
/// <param name="cells">The number of cells along each axis.</param>
/// <param name="isInside">Tells the region's points from the others.</param>
internal sealed class MarchingSquares(Window window, int cells, Func<PlanePoint, bool> isInside)
{
    private const int Bisections = 10;

    /// <summary>A cell's corners, anticlockwise.</summary>
    private static readonly GridPoint[] CornerOffsets = [(0, 0), (1, 0), (1, 1), (0, 1)];

    // A ring of outside points around the window closes every outline.
    private readonly bool[,] _inside = new bool[cells + 3, cells + 3];

    // For each crossing, the next one along its outline.
    private readonly Dictionary<Crossing, Crossing> _successors = [];

    /// <summary>The inside is on the left of each outline, so a hole runs clockwise.</summary>
    public List<PlanePoint[]> Outlines()
    {
        FindCrossings();
        List<PlanePoint[]> outlines = [];
        while (_successors.Count > 0)
        {
            List<PlanePoint> outline = [];
            Crossing crossing = _successors.Keys.First();
            while (_successors.Remove(crossing, out Crossing next))
            {
                outline.Add(FindBoundary(crossing));
                crossing = next;
            }

            outlines.Add([.. outline]);
        }

        return outlines;
    }

    /// <summary>Adds the same outlines as loose segments. Once its memory has grown, it allocates nothing.</summary>
    public void AddSegments(List<(PlanePoint From, PlanePoint To)> segments)
    {
        FindCrossings();
        foreach (var (crossing, next) in _successors)
        {
            segments.Add((FindBoundary(crossing), FindBoundary(next)));
        }
    }

    private static GridPoint Corner(GridPoint cell, int index)
    {
        GridPoint offset = CornerOffsets[index % CornerOffsets.Length];
        return (cell.Column + offset.Column, cell.Row + offset.Row);
    }

    private void FindCrossings()
    {
        SampleGrid();
        _successors.Clear();
        for (int column = 0; column <= cells + 1; column++)
        {
            for (int row = 0; row <= cells + 1; row++)
            {
                LinkCrossings((column, row));
            }
        }
    }

    private void SampleGrid()
    {
        for (int column = 1; column <= cells + 1; column++)
        {
            for (int row = 1; row <= cells + 1; row++)
            {
                _inside[column, row] = isInside(Position((column, row)));
            }
        }
    }

    /// <summary>Going round a cell, joins each edge that leaves the region to the next that enters it.</summary>
    private void LinkCrossings(GridPoint cell)
    {
        for (int exit = 0; exit < CornerOffsets.Length; exit++)
        {
            if (!IsInside(Corner(cell, exit)) || IsInside(Corner(cell, exit + 1)))
            {
                continue;
            }

            int entry = exit + 2;
            while (!IsInside(Corner(cell, entry)))
            {
                entry++;
            }

            var leaving = new Crossing(Corner(cell, exit), Corner(cell, exit + 1));
            _successors[leaving] = new Crossing(Corner(cell, entry), Corner(cell, entry - 1));
        }
    }

    private PlanePoint FindBoundary(Crossing crossing)
    {
        PlanePoint inside = Position(crossing.Inside);
        PlanePoint outside = Position(crossing.Outside);
        for (int i = 0; i < Bisections; i++)
        {
            PlanePoint middle = ((inside.X + outside.X) / 2, (inside.Y + outside.Y) / 2);
            if (isInside(middle))
            {
                inside = middle;
            }
            else
            {
                outside = middle;
            }
        }

        return inside;
    }

    private bool IsInside(GridPoint point) => _inside[point.Column, point.Row];

    /// <summary>The outer ring lies on the window's edge.</summary>
    private PlanePoint Position(GridPoint point) => (
        double.Lerp(window.Left, window.Right, Math.Clamp(point.Column - 1, 0, cells) / (double)cells),
        double.Lerp(window.Bottom, window.Top, Math.Clamp(point.Row - 1, 0, cells) / (double)cells));

    /// <summary>An edge of the grid that the boundary crosses.</summary>
    private readonly record struct Crossing(GridPoint Inside, GridPoint Outside);
}
