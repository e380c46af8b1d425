using RiskCbf.Barriers;

namespace RiskCbf.Stage.Regions;

/// <summary>A filter's safe sets as shapes to measure and draw, apart from the filter. For one thread.</summary>
internal sealed class SafeRegion(FilterOptions options)
{
    public (string Name, BarrierFunction Function, SetContext Context)[] Barriers { get; } =
    [
        .. from set in options.SafeSets
           let context = options.ContextOf(set)
           from barrier in set.Define(context)
           select (barrier.Name, barrier.Function, context),
    ];

    /// <summary>Moves the sets that depend on the time.</summary>
    public void SetTime(double seconds)
    {
        foreach (var (_, function, _) in Barriers)
        {
            function.SetTime(seconds);
        }
    }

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

    /// <summary>The closed outlines of the safe part of a window, with the safe side on their left.</summary>
    /// <param name="window">The range of the first two states.</param>
    /// <param name="through">A state at whose values the other states are held.</param>
    /// <param name="cells">The resolution along each axis.</param>
    public List<(double X, double Y)[]> Outlines(Window window, double[] through, int cells)
    {
        if (Barriers.Length == 0)
        {
            return [];
        }

        // The extra element takes the y of a model with one state.
        double[] state = [.. through, 0];
        return new MarchingSquares(window, cells, IsSafe).Outlines();

        bool IsSafe((double X, double Y) point)
        {
            (state[0], state[1]) = point;
            return MinH(state.AsSpan(0, through.Length)) >= 0;
        }
    }
}
