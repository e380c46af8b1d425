using RiskCbf.MobileBase;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>
/// Takes <c>sensor_msgs/msg/Range</c> in. The echo may have come from anywhere on the arc at that range, so the whole
/// arc is an obstacle.
/// </summary>
internal sealed class RangeInput : ScanningInput
{
    /// <summary>An odd number, so that one lies on the cone's axis.</summary>
    public const int ArcPoints = 49;

    // In radians. Many drivers of narrow sensors leave field_of_view at zero.
    private const double MinFieldOfView = 0.01;

    private readonly float[] _ranges = new float[ArcPoints];

    public RangeInput(TopicSensorSet set, SensorContext context)
        : base(set, context, "range", "a range sensor") =>
        Channel.Subscribe<RangeMessage>(Qos.BestEffort(SensorMemory.MaxStreams), Receive);

    /// <summary>One number repeats all the time, and says nothing of whether its sensor is alive.</summary>
    protected override string? Examine(SensorStream stream, in Scan scan) => null;

    /// <summary>
    /// The range as a laser would report it. By REP 117, −∞ is too near and +∞ is nothing. A sensor whose two limits
    /// are equal only says whether something is within that range. Many drivers send the upper limit for no echo.
    /// </summary>
    private static float Interpret(RangeMessage message)
    {
        bool isFixedDistance = message.MinRange == message.MaxRange;
        return message.Range >= message.MaxRange && !isFixedDistance ? float.PositiveInfinity : message.Range;
    }

    private void Receive(RangeMessage message)
    {
        long stamp = message.Header.Stamp.Nanoseconds;
        double time = TimeOf(stamp);
        RigidTransform? mount = FindMount(message.Header.FrameId, time);
        bool hasCone = message.FieldOfView is >= 0 and <= MathF.Tau;
        double fieldOfView = hasCone ? Math.Max(message.FieldOfView, MinFieldOfView) : MinFieldOfView;
        float range = Interpret(message);
        Array.Fill(_ranges, range);
        var scan = new Scan
        {
            Timing = ScanTiming.At(time),
            Mount = mount ?? RigidTransform.Identity,
            AngleMin = -fieldOfView / 2,
            AngleIncrement = fieldOfView / (ArcPoints - 1),

            // A reading below the lower limit is inexact, but something is there.
            RangeMin = range < message.MinRange || message.MinRange == message.MaxRange ? 0 : message.MinRange,
            RangeMax = message.MaxRange,
            Ranges = _ranges,
            IsCone = true,
        };
        string? problem = range == 0 || float.IsNaN(range) ? "has no valid range, so the sensor is blind" : null;
        problem ??= hasCone ? null : "has a field_of_view that is not between 0 and 2π";
        Take(message.Header.FrameId, stamp, scan, isMounted: mount is not null, problem);
    }
}
