using System.Numerics;
using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>What a stop means for a vector of returns, and what the condition therefore asks of a command.</summary>
internal struct AtStop
{
    /// <summary>The least <c>d − m</c> on the paths of a stop.</summary>
    public Vector<double> H;

    /// <summary>The margin m at that pose.</summary>
    public Vector<double> Margin;

    /// <summary>The least distance d.</summary>
    public Vector<double> Distance;

    /// <summary>Whether the stop takes the base nearer.</summary>
    public Vector<long> Approaching;

    /// <summary><c>α min(h, slow-down zone)</c></summary>
    public Vector<double> RequiredClearance;

    /// <summary>Asks for the margin and nothing else.</summary>
    public static AtStop Unconditional => new() { Distance = new(double.PositiveInfinity) };

    /// <summary>Works out all but <see cref="RequiredClearance"/>.</summary>
    /// <param name="returns">The returns.</param>
    /// <param name="paths">The paths of a stop. Those that drift come last.</param>
    /// <param name="footprint">The outline.</param>
    /// <param name="kappa">A margin in standard deviations.</param>
    /// <param name="maxMargin">A bound on every margin.</param>
    public static AtStop Of(
        in ReturnVector returns, StoppingPath[] paths, Footprint footprint, double kappa, double maxMargin)
    {
        ref readonly PathPose start = ref paths[0].Poses[0];
        Vector<double> startDistance = returns.Distance(start, footprint);
        Vector<double> marginOfH = kappa * returns.StdDev(start, footprint);
        Vector<double> h = startDistance - marginOfH;
        Vector<double> leastDistance = startDistance;
        Vector<double> leastWithoutDrift = startDistance;
        foreach (StoppingPath path in paths)
        {
            // The last pose is mostly the nearest, and lowers the bar for the others.
            ReadOnlySpan<PathPose> poses = path.Poses;
            int k = path.IsRedundant ? 0 : poses.Length - 1;
            while (k > 0)
            {
                Vector<double> distance = returns.Distance(poses[k], footprint);
                Vector<double> lowerBound = distance - new Vector<double>(maxMargin);
                if (Vector.LessThanAny(lowerBound, h))
                {
                    Vector<double> margin = kappa * returns.StdDev(poses[k], footprint);
                    marginOfH = Vector.ConditionalSelect(Vector.LessThan(distance - margin, h), margin, marginOfH);
                    h = Vector.MinNative(h, distance - margin);
                    leastDistance = Vector.MinNative(leastDistance, distance);
                }

                k -= ReturnVector.PosesToAdvance(Lanes.Min(lowerBound - h));
            }

            if (!path.Drifts)
            {
                leastWithoutDrift = leastDistance;
            }
        }

        return new AtStop
        {
            H = h,
            Margin = marginOfH,
            Distance = leastDistance,
            Approaching =
                Vector.LessThan(leastWithoutDrift, startDistance - new Vector<double>(PathBarriers.ApproachThreshold)),
        };
    }

    /// <summary>The least distance that meets the condition at a pose with this margin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector<double> RequiredDistance(Vector<double> margin)
    {
        Vector<double> noWorseThanStop =
            Vector.ConditionalSelect(Approaching, Vector.MaxNative(Distance, margin), Distance);
        return Vector.MinNative(RequiredClearance + margin, noWorseThanStop);
    }
}
