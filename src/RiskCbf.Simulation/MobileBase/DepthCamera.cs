using System.Runtime.InteropServices;
using MathNet.Numerics.Distributions;
using RiskCbf.MobileBase;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>
/// A depth camera that looks straight ahead, 87° wide and 58° high. Its frame has x forwards and z up. It sees the
/// floor, and nothing that is nearer or further than its limits.
/// </summary>
internal sealed class DepthCamera(BaseSettings settings, int seed)
{
    public const double Height = 0.25;

    private const int Columns = 64;
    private const int Rows = 48;
    private const double MaxSideways = 0.95;
    private const double MaxRise = 0.55;
    private const double MinDepth = 0.25;
    private const double MaxDepth = 5;

    private readonly Random _random = Seeds.For(seed, Seeds.Camera);

    /// <summary>The camera in the base's frame. It is above the laser.</summary>
    public static RigidTransform MountOn(BaseSettings settings) =>
        RigidTransform.Of(settings.LaserMount) with { Z = Height };

    /// <summary>Writes an organised cloud into a message, all but its frame.</summary>
    public void Capture(Pose2 pose, IReadOnlyList<Solid> solids, long stamp, PointCloud2 message)
    {
        Describe(message, stamp);
        Span<float> points = MemoryMarshal.Cast<byte, float>(message.Data.Resize(Rows * (int)message.RowStep));
        var (x, y) = pose.Place(settings.LaserMount.X, settings.LaserMount.Y);
        for (int column = 0; column < Columns; column++)
        {
            double sideways = MaxSideways * (1 - 2.0 * column / (Columns - 1));
            var ray = new Pose2(x, y, pose.Yaw + settings.LaserMount.Yaw + Math.Atan(sideways));
            List<Obstruction> obstructions = ObstructionsOf(ray, solids, depthPerMetre: 1 / double.Hypot(1, sideways));
            for (int row = 0; row < Rows; row++)
            {
                double rise = MaxRise * (1 - 2.0 * row / (Rows - 1));
                double depth = DepthAt(rise, obstructions) + Normal.Sample(_random, 0, settings.RangeStdDev);
                depth = depth is >= MinDepth and <= MaxDepth ? depth : double.NaN;
                ReadOnlySpan<float> point = [(float)depth, (float)(depth * sideways), (float)(depth * rise)];
                point.CopyTo(points[(3 * (row * Columns + column))..]);
            }
        }
    }

    private static void Describe(PointCloud2 message, long stamp)
    {
        message.Header.Stamp.Nanoseconds = stamp;
        message.Width = Columns;
        message.Height = Rows;
        message.PointStep = 3 * sizeof(float);
        message.RowStep = Columns * message.PointStep;
        message.Fields.Clear();
        foreach (var (index, name) in "xyz".Index())
        {
            message.Fields.Add(new PointField
            {
                Name = $"{name}",
                Offset = (uint)(index * sizeof(float)),
                Datatype = PointField.FLOAT32,
                Count = 1,
            });
        }
    }

    private static List<Obstruction> ObstructionsOf(Pose2 ray, IReadOnlyList<Solid> solids, double depthPerMetre)
    {
        List<Obstruction> obstructions = [];
        foreach (Solid solid in solids)
        {
            if (solid.Crossing(ray) is var (enter, leave))
            {
                obstructions.Add(
                    new(enter * depthPerMetre, leave * depthPerMetre, solid.Bottom - Height, solid.Top - Height));
            }
        }

        return obstructions;
    }

    /// <summary>The depth of the first thing that a ray with this slope meets, the floor included.</summary>
    private static double DepthAt(double rise, List<Obstruction> obstructions)
    {
        double depth = rise < 0 ? -Height / rise : double.PositiveInfinity;
        foreach (var (near, far, bottom, top) in obstructions)
        {
            double enter = Math.Max(near, Math.Min(bottom / rise, top / rise));
            double leave = Math.Min(far, Math.Max(bottom / rise, top / rise));
            if (enter <= leave)
            {
                depth = Math.Min(depth, enter);
            }
        }

        return depth;
    }

    /// <summary>A solid in the upright plane of one column: its depths, and its heights above the camera.</summary>
    private readonly record struct Obstruction(double Near, double Far, double Bottom, double Top);
}
