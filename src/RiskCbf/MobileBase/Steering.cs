using System.Numerics;

namespace RiskCbf.MobileBase;

/// <summary>
/// Turns a command that heads at an obstacle into one that slides past it, in the manner of a vector field histogram.
/// For a fan of headings it finds how far the footprint could go straight, and takes the one that gets furthest in the
/// wanted direction. A wall across the way offers no such heading, so the base just stops before it.
/// </summary>
/// <remarks>It only proposes. The stopping condition still judges the command.</remarks>
internal sealed class Steering(MobileBaseModel model, double kappa)
{
    // The fan has this many headings on each side of the wanted one, this many radians apart.
    private const int HeadingsPerSide = 32;
    private const double HeadingStep = 0.045;

    // The wanted heading is the one that the nominal turn rate gives after this many seconds, up to this many radians.
    private const double IntentTime = 0.5;
    private const double MaxIntent = 1;

    // Steering starts at an obstacle this many metres ahead, plus the way of this many seconds. A heading is followed
    // for a further distance, and must get further than the wanted one by the last figure.
    private const double TriggerDistance = 0.3;
    private const double TriggerTime = 0.8;
    private const double PassingDistance = 0.7;
    private const double MinGain = 0.15;

    // In metres of progress for each radian. It keeps the base from dithering between two sides.
    private const double SwitchingCost = 0.1;

    // In metres: the room to leave beyond a return's own margin, and the most that the two may come to.
    private const double Spare = 0.015;
    private const double MaxRoom = 0.1;

    // The heading is reached in about this many seconds. The turn is no tighter than this radius, and no faster than
    // this rate, unless the nominal one is.
    private const double TurnTime = 0.3;
    private const double MinRadius = 0.15;
    private const double MaxTurnRate = 1;

    private const int MaxPoints = 4096;

    // The returns within reach, in the base's frame, with the room to leave around each.
    private readonly float[] _x = new float[MaxPoints + Vector<float>.Count];
    private readonly float[] _y = new float[MaxPoints + Vector<float>.Count];
    private readonly float[] _room = new float[MaxPoints + Vector<float>.Count];
    private int _count;

    // In odometry's frame, while the base is being steered.
    private double? _lastHeading;

    /// <param name="nominal">The command.</param>
    /// <param name="pose">Where the base will be when it takes effect.</param>
    /// <param name="memory">The obstacles and the footprint.</param>
    public Velocity2 Steer(Velocity2 nominal, in PathPose pose, BaseMemory memory)
    {
        double? lastHeading = _lastHeading;
        _lastHeading = null;
        if (nominal.Speed == 0)
        {
            return nominal;
        }

        // An omnidirectional base slides sideways, and keeps its own turn.
        bool slides = model.Drive == Drive.Omnidirectional;
        double travel = Math.Atan2(nominal.Y, nominal.X);
        double wanted = slides ? travel : travel + Math.Clamp(IntentTime * nominal.Yaw, -MaxIntent, MaxIntent);
        double trigger = TriggerDistance + TriggerTime * nominal.Speed;
        double horizon = trigger + PassingDistance;
        Gather(pose, memory, horizon);

        double straightOn = FreeDistance(wanted, slides ? wanted : travel, memory.Footprint, horizon);
        if (straightOn >= (lastHeading is null ? trigger : horizon))
        {
            return nominal;
        }

        double preferred = lastHeading is { } last ? wanted + Pose2.Wrap(last - pose.Yaw - wanted) : wanted;
        double? best = null;
        double bestScore = double.NegativeInfinity;
        for (int step = -HeadingsPerSide; step <= HeadingsPerSide; step++)
        {
            double heading = wanted + step * HeadingStep;
            double free = FreeDistance(heading, slides ? heading : travel, memory.Footprint, horizon);
            double progress = free * Math.Cos(heading - wanted);
            double score = progress - SwitchingCost * Math.Abs(heading - preferred);
            if (progress >= Math.Min(straightOn + MinGain, horizon - MinGain) && score > bestScore)
            {
                best = heading;
                bestScore = score;
            }
        }

        if (best is not { } chosen)
        {
            return nominal;
        }

        _lastHeading = pose.Yaw + chosen;
        return slides ? Slide(nominal, chosen, wanted) : Turn(nominal, chosen - travel);
    }

    private static Velocity2 Slide(Velocity2 nominal, double heading, double wanted)
    {
        var (sin, cos) = Math.SinCos(heading);
        double speed = nominal.Speed * Math.Cos(heading - wanted);
        return nominal with { X = speed * cos, Y = speed * sin };
    }

    private Velocity2 Turn(Velocity2 nominal, double angle)
    {
        double limit = Math.Max(Math.Abs(nominal.Yaw), Math.Min(nominal.Speed / MinRadius, MaxTurnRate));
        double turnRate = Math.Clamp(angle / (TurnTime + model.Dt), -limit, limit);

        // A base that can turn on the spot does so more, the further it has to turn.
        double share = model.Drive == Drive.Ackermann ? 1 : Math.Pow(Math.Max(Math.Cos(angle), 0), 2);
        return new(share * nominal.X, 0, turnRate);
    }

    private void Gather(in PathPose pose, BaseMemory memory, double horizon)
    {
        double reach = horizon + memory.Footprint.Circumradius + MaxRoom;
        _count = 0;
        foreach (SensorMemory sensor in memory.Sensors)
        {
            Returns returns = sensor.Returns;
            for (int i = 0; i < returns.Count && _count < MaxPoints; i++)
            {
                var (x, y) = pose.Frame.Locate(returns.X[i], returns.Y[i]);
                if (x * x + y * y < reach * reach)
                {
                    _x[_count] = (float)x;
                    _y[_count] = (float)y;
                    _room[_count] = (float)Math.Min(kappa * Math.Sqrt(returns.Variance[i]) + Spare, MaxRoom);
                    _count++;
                }
            }
        }

        // The last vector is filled up with points that are in nobody's way.
        _x.AsSpan(_count, Vector<float>.Count).Fill(float.NaN);
    }

    /// <summary>How far the footprint's bounding box can go straight along a heading.</summary>
    /// <param name="heading">In the base's present frame.</param>
    /// <param name="leading">The direction of the footprint's own frame that leads.</param>
    /// <param name="footprint">The outline.</param>
    /// <param name="horizon">The most to return.</param>
    private double FreeDistance(double heading, double leading, Footprint footprint, double horizon)
    {
        var (front, left, right) = Extents(footprint, leading);
        var (sin, cos) = MathF.SinCos((float)heading);
        var least = new Vector<float>((float)horizon + front);
        for (int i = 0; i < _count; i += Vector<float>.Count)
        {
            var x = new Vector<float>(_x, i);
            var y = new Vector<float>(_y, i);
            Vector<float> along = x * cos + y * sin;
            Vector<float> across = y * cos - x * sin;
            Vector<float> outside =
                Vector.MaxNative(across - new Vector<float>(left), new Vector<float>(right) - across);
            outside = Vector.MaxNative(outside, Vector<float>.Zero);
            Vector<float> rounding = new Vector<float>(_room, i) + new Vector<float>((float)footprint.Radius);
            Vector<int> blocks = Vector.GreaterThan(along, Vector<float>.Zero) & Vector.LessThan(outside, rounding);
            Vector<float> contact = along - Vector.SquareRoot(rounding * rounding - outside * outside);
            least = Vector.MinNative(least, Vector.ConditionalSelect(blocks, contact, least));
        }

        float nearest = least[0];
        for (int lane = 1; lane < Vector<float>.Count; lane++)
        {
            nearest = Math.Min(nearest, least[lane]);
        }

        return nearest >= (float)horizon + front ? horizon : Math.Max(nearest - front, 0);
    }

    private static (float Front, float Left, float Right) Extents(Footprint footprint, double leading)
    {
        var frame = PlanarFrame.Of(new(0, 0, leading));
        float front = float.NegativeInfinity;
        float left = float.NegativeInfinity;
        float right = float.PositiveInfinity;
        foreach (var corner in footprint.Corners)
        {
            var (along, across) = frame.Locate(corner.X, corner.Y);
            front = Math.Max(front, (float)along);
            left = Math.Max(left, (float)across);
            right = Math.Min(right, (float)across);
        }

        return (front, left, right);
    }
}
