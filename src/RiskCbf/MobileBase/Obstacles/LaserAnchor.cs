namespace RiskCbf.MobileBase;

/// <summary>
/// Uses a laser to correct odometry's drift in what a camera remembers. A camera's view is narrow, so most of what it
/// has seen is soon beside the base, with a margin that grows as the base moves. If the laser had a return right above
/// or below such a point, the point keeps its offset from that return for as long as the laser sees it.
/// </summary>
/// <remarks>Nothing is cleared by this. A point that the laser never saw, as on a table top, is left alone.</remarks>
/// <param name="scan">The laser's newest scan.</param>
/// <param name="rangeVariance">That of one of its ranges.</param>
internal readonly struct LaserAnchor(PlacedScan scan, double rangeVariance)
{
    // In seconds. A point must find its laser return this soon, while it has hardly drifted.
    private const double MaxAgeToAttach = 0.3;

    // A point is corrected once that would divide its drift's variance by this much.
    private const double LeastGain = 2;

    /// <param name="point">One of the camera's.</param>
    /// <param name="tolerance">How far it may be from its true place.</param>
    /// <param name="time">Now.</param>
    public void Correct(ref RememberedReturn point, double tolerance, double time)
    {
        if (point.Anchor is { } anchor)
        {
            if (point.DriftVariance > LeastGain * anchor.Variance)
            {
                Follow(ref point, anchor, tolerance);
            }
        }
        else if (time - point.Seen <= MaxAgeToAttach && Find(point.X, point.Y, tolerance, out _) is var (x, y))
        {
            // The offset has the drift so far and one range's noise in it, and each correction adds another's.
            double variance = point.DriftVariance + 2 * rangeVariance;
            point.Anchor = new((float)(x - point.X), (float)(y - point.Y), (float)variance);
        }
    }

    private void Follow(ref RememberedReturn point, AnchorOffset anchor, double tolerance)
    {
        if (Find(point.X + anchor.X, point.Y + anchor.Y, tolerance, out int beam) is not var (x, y))
        {
            return;
        }

        point.X = x - anchor.X;
        point.Y = y - anchor.Y;
        point.DriftVariance = anchor.Variance;
        point.AllowForTiming(scan, inBase: scan.BaseAt(beam).Locate(x, y), inOdometry: (x, y));
    }

    /// <summary>The laser's return near a place, in odometry's frame, or null.</summary>
    private (double X, double Y)? Find(double x, double y, double tolerance, out int beam)
    {
        var place = new Place(x, y, scan.Origin.Z, tolerance, Width: 0);
        if (scan.Look(place, out beam) != Sighting.Occupied)
        {
            return null;
        }

        var found = scan.PointOf(beam);
        return (found.X, found.Y);
    }
}

/// <summary>Where a laser's return lies from a camera's point, in odometry's frame.</summary>
/// <param name="X">In metres.</param>
/// <param name="Y">In metres.</param>
/// <param name="Variance">That of the point's place just after it has been corrected.</param>
internal readonly record struct AnchorOffset(float X, float Y, float Variance);
