namespace RiskCbf.Benchmarks.Nav2;

/// <summary>A rectangular room with the base at its centre, and what the base is told to do there.</summary>
/// <param name="HalfLength">In metres, along the base's first heading.</param>
/// <param name="HalfWidth">In metres.</param>
/// <param name="Brakes">Whether the base is driven back and forth at the end walls, and not in a circle.</param>
/// <param name="HasCamera">Whether a point cloud comes besides the scan.</param>
internal sealed record Course(string Name, double HalfLength, double HalfWidth, bool Brakes, bool HasCamera = false)
{
    public static readonly Course FreeSpace = new("free space", HalfLength: 4, HalfWidth: 4, Brakes: false);
    public static readonly Course Braking = new("braking", HalfLength: 0.9, HalfWidth: 0.7, Brakes: true);
    public static readonly Course Cloud = FreeSpace with { Name = "100,000 points", HasCamera = true };

    private const double SecondsEachWay = 2;

    public (double Speed, double TurnRate) CommandAt(double seconds)
    {
        if (!Brakes)
        {
            return (0.5, 0.6);
        }

        bool forwards = (int)(seconds / SecondsEachWay) % 2 == 0;
        return (forwards ? 0.8 : -0.8, 0);
    }

    public double RangeToWall(double x, double y, double bearing)
    {
        var (sin, cos) = Math.SinCos(bearing);
        double toEndWall = (HalfLength - x * Math.Sign(cos)) / Math.Abs(cos);
        double toSideWall = (HalfWidth - y * Math.Sign(sin)) / Math.Abs(sin);
        return Math.Min(toEndWall, toSideWall);
    }
}
