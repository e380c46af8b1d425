using System.Numerics;
using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>
/// An oriented box around the footprint at every pose of some paths. No return is nearer to the footprint anywhere on
/// them than it is to this box, so most returns are ruled out with one cheap test: a broad phase.
/// </summary>
internal readonly struct SweptBox
{
    private readonly PlanarFrame _frame;
    private readonly RoundedBox _box;

    public SweptBox(ReadOnlySpan<StoppingPath> paths, Footprint footprint)
    {
        // The heading halfway along a path fits an arc best.
        ReadOnlySpan<PathPose> first = paths[0].Poses;
        _frame = first[first.Length / 2].Frame;
        RoundedBox body = footprint.Bounds;
        double minX = double.PositiveInfinity;
        double minY = double.PositiveInfinity;
        double maxX = double.NegativeInfinity;
        double maxY = double.NegativeInfinity;
        foreach (StoppingPath path in paths)
        {
            foreach (ref readonly PathPose pose in path.Poses)
            {
                var (centreX, centreY) = pose.Frame.Place(body.CentreX, body.CentreY);
                var (x, y) = _frame.Locate(centreX, centreY);
                double cos = Math.Abs(pose.Cos * _frame.Cos + pose.Sin * _frame.Sin);
                double sin = Math.Abs(pose.Sin * _frame.Cos - pose.Cos * _frame.Sin);
                double halfLength = cos * body.HalfLength + sin * body.HalfWidth;
                double halfWidth = sin * body.HalfLength + cos * body.HalfWidth;
                minX = double.MinNative(minX, x - halfLength);
                maxX = double.MaxNative(maxX, x + halfLength);
                minY = double.MinNative(minY, y - halfWidth);
                maxY = double.MaxNative(maxY, y + halfWidth);
            }
        }

        _box = RoundedBox.Between(minX, minY, maxX, maxY, body.Radius);
    }

    /// <summary>A lower bound on the distance of every one of some returns from the footprint on the paths.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double LeastDistance(in ReturnVector returns)
    {
        returns.Locate(_frame, out Vector<double> x, out Vector<double> y);
        return Lanes.Min(_box.Distance(x, y));
    }
}
