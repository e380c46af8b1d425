using RiskCbf.MobileBase;
using RiskCbf.Simulation.Noise;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>The simulated robot as it truly is, whatever a filter is told of it. The units are SI.</summary>
internal sealed record BaseSettings
{
    public Solid Body { get; init; } = Solid.Post(0, 0, 0.2);

    /// <summary>From receiving a command until it takes effect.</summary>
    public double Delay { get; init; } = 0.2;

    public double Acceleration { get; init; } = 2.5;

    public double Deceleration { get; init; } = 1;

    public double AngularAcceleration { get; init; } = 3;

    public double AngularDeceleration { get; init; } = 3;

    /// <summary>The tightest turn of a car. Zero for a base that can turn on the spot.</summary>
    public double MinTurningRadius { get; init; }

    /// <summary>
    /// The standard deviation of slip: forwards and sideways as a share of the speed, and of the turn rate.
    /// </summary>
    public double Slip { get; init; } = 0.1;

    /// <summary>One of <see cref="StandardNoise.Laws"/>.</summary>
    public string SlipLaw { get; init; } = "student_t";

    /// <summary>How long one draw of slip lasts.</summary>
    public double SlipPeriod { get; init; } = 0.05;

    /// <summary>Wheels do not notice slip. Odometry that is fused with other sensors may.</summary>
    public bool OdometrySeesSlip { get; init; }

    public Pose2 LaserMount { get; init; } = new(0.1, 0, 0);

    public int Beams { get; init; } = 360;

    public double ScanPeriod { get; init; } = 0.2;

    public double RangeStdDev { get; init; } = 0.01;

    /// <summary>Whether the node publishes the depth camera's clouds.</summary>
    public bool HasCamera { get; init; }

    /// <summary>Whether the node's base is in the <see cref="Hall"/>, and not in a cluttered room.</summary>
    public bool IsInHall { get; init; }

    /// <summary>Where the node's base drives.</summary>
    public Room RoomFor(int seed) => IsInHall ? Hall.For(Body, hasTable: HasCamera) : Room.Cluttered(seed);
}
