using System.Numerics;
using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>
/// As many neighbouring returns as a SIMD vector holds, and their geometry against the base at a pose.
/// </summary>
internal readonly struct ReturnVector
{
    // More than any path has, and small enough to add to an index.
    private const double MaxPosesToSkip = 1e6;

    private readonly Vector<double> _x;
    private readonly Vector<double> _y;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReturnVector(Returns returns, int index)
    {
        _x = new(returns.X[index..]);
        _y = new(returns.Y[index..]);
        Variance = new(returns.Variance[index..]);
    }

    public Vector<double> Variance { get; }

    /// <summary>
    /// How many poses on a distance with this much to spare must be looked at again. It changes by at most
    /// <see cref="StoppingPath.Resolution"/> from one pose to the next: conservative advancement.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int PosesToAdvance(double spare) => 1 + double.ConvertToIntegerNative<int>(
        double.MinNative(double.MaxNative(spare * (1 / StoppingPath.Resolution), 0), MaxPosesToSkip));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Locate(in PlanarFrame frame, out Vector<double> forward, out Vector<double> left)
    {
        Vector<double> dx = _x - new Vector<double>(frame.X);
        Vector<double> dy = _y - new Vector<double>(frame.Y);
        forward = dx * frame.Cos + dy * frame.Sin;
        left = dy * frame.Cos - dx * frame.Sin;
    }

    /// <summary>The distance d from the footprint.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> Distance(in PathPose pose, Footprint footprint)
    {
        Locate(pose.Frame, out Vector<double> forward, out Vector<double> left);
        return footprint.Distance(forward, left);
    }

    /// <summary>The standard deviation of d: <c>sqrt(σ² + q'Pq)</c>, with q its gradient in the pose.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> StdDev(in PathPose pose, Footprint footprint)
    {
        Locate(pose.Frame, out Vector<double> forward, out Vector<double> left);
        footprint.Normal(forward, left, out Vector<double> normalX, out Vector<double> normalY);
        return Vector.SquareRoot(Variance + pose.Covariance.VarianceAlong(
            x: normalX * pose.Cos - normalY * pose.Sin,
            y: normalX * pose.Sin + normalY * pose.Cos,
            t: forward * normalY - left * normalX));
    }

    /// <summary>Which of the returns the footprint touches along a path.</summary>
    public Vector<long> TouchedAlong(ReadOnlySpan<PathPose> poses, Footprint footprint)
    {
        Vector<long> touched = Vector<long>.Zero;
        int k = 0;
        while (k < poses.Length && touched != Vector<long>.AllBitsSet)
        {
            Vector<double> distance = Distance(poses[k], footprint);
            touched |= Vector.LessThan(distance, Vector<double>.Zero);
            k += PosesToAdvance(Lanes.Min(Vector.ConditionalSelect(touched, new(MaxPosesToSkip), distance)));
        }

        return touched;
    }
}
