using RiskCbf.Barriers;

namespace RiskCbf.Nodes.Monitoring;

/// <summary>A rectangle in the plane of the first two states.</summary>
internal readonly record struct Window(double Left, double Right, double Bottom, double Top);

/// <summary>A filter's safe sets as shapes to measure and draw, apart from the filter. For one thread.</summary>
internal sealed class SafeRegion(FilterOptions options)
{
    public (string Name, BarrierFunction Function, SetContext Context)[] Barriers { get; } =
    [
        .. from set in options.SafeSets
           let context = set.ContextIn(options)
           from barrier in set.Define(context)
           select (barrier.Name, barrier.Function, context),
    ];

    /// <summary>The least h of all barriers.</summary>
    public double MinH(ReadOnlySpan<double> state)
    {
        double least = double.PositiveInfinity;
        foreach (var (_, function, _) in Barriers)
        {
            least = Math.Min(least, function.Value(state));
        }

        return least;
    }

    /// <summary>
    /// The closed outlines of the safe part of a window, by marching squares, with the other states held at
    /// <paramref name="through"/>. The safe side is on the left, so a hole runs clockwise.
    /// </summary>
    public List<(double X, double Y)[]> Outlines(Window window, double[] through, int cells)
    {
        if (Barriers.Length == 0)
        {
            return [];
        }

        double[] state = [.. through, 0];

        // A ring of unsafe nodes just outside the window closes every outline.
        var safe = new bool[cells + 3, cells + 3];
        for (int i = 1; i <= cells + 1; i++)
        {
            for (int j = 1; j <= cells + 1; j++)
            {
                safe[i, j] = IsSafe(At((i, j)));
            }
        }

        Dictionary<Crossing, Crossing> next = Link(safe);
        List<(double, double)[]> outlines = [];
        while (next.Count > 0)
        {
            List<(double, double)> outline = [];
            for (Crossing crossing = next.Keys.First(); next.Remove(crossing, out Crossing after); crossing = after)
            {
                outline.Add(Boundary(At(crossing.Inside), At(crossing.Outside)));
            }

            outlines.Add([.. outline]);
        }

        return outlines;

        (double X, double Y) At((int I, int J) node) => (
            double.Lerp(window.Left, window.Right, Math.Clamp(node.I - 1, 0, cells) / (double)cells),
            double.Lerp(window.Bottom, window.Top, Math.Clamp(node.J - 1, 0, cells) / (double)cells));

        bool IsSafe((double X, double Y) point)
        {
            (state[0], state[1]) = point;
            return MinH(state.AsSpan(0, through.Length)) >= 0;
        }

        (double, double) Boundary((double X, double Y) inside, (double X, double Y) outside)
        {
            for (int halving = 0; halving < 10; halving++)
            {
                var middle = ((inside.X + outside.X) / 2, (inside.Y + outside.Y) / 2);
                (inside, outside) = IsSafe(middle) ? (middle, outside) : (inside, middle);
            }

            return inside;
        }
    }

    /// <summary>
    /// Going round each cell anticlockwise, joins each edge that leaves the safe side to the next that returns.
    /// </summary>
    private static Dictionary<Crossing, Crossing> Link(bool[,] safe)
    {
        Dictionary<Crossing, Crossing> next = [];
        for (int i = 0; i + 1 < safe.GetLength(0); i++)
        {
            for (int j = 0; j + 1 < safe.GetLength(1); j++)
            {
                (int, int) Corner(int k) => (i + (k % 4 is 1 or 2 ? 1 : 0), j + (k % 4 >= 2 ? 1 : 0));
                bool IsSafe(int k) => safe[Corner(k).Item1, Corner(k).Item2];
                for (int leaving = 0; leaving < 4; leaving++)
                {
                    if (IsSafe(leaving) && !IsSafe(leaving + 1))
                    {
                        int back = leaving + 2;
                        while (!IsSafe(back))
                        {
                            back++;
                        }

                        next[new(Corner(leaving), Corner(leaving + 1))] = new(Corner(back), Corner(back - 1));
                    }
                }
            }
        }

        return next;
    }

    /// <summary>An edge of the grid that the boundary crosses.</summary>
    private readonly record struct Crossing((int, int) Inside, (int, int) Outside);
}
