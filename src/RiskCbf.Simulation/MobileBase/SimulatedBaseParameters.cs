using RiskCbf.MobileBase;
using RiskCbf.Stage.Robots.MobileBase;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>
/// The parameters of the node <c>simulated_base</c>, besides a radius or a footprint as the filter takes them.
/// </summary>
internal static class SimulatedBaseParameters
{
    /// <summary>Seconds between samples of odometry.</summary>
    public const double OdometryPeriod = 0.05;

    private static readonly BaseSettings Usual = new();

    public static readonly Parameter<long> Seed = new("seed", "Chooses the room, the noise and the driver's whims.")
    {
        Default = 1,
        Range = NumberRange.Closed(0, 500_000_000),
    };

    public static readonly Parameter<string> Scene =
        new("scene",
            "A room full of obstacles, or a hall with people and a narrow passage. simulate always uses rooms.")
        {
            Default = "room",
            Choices = ["room", "hall"],
        };

    public static readonly Parameter<bool> Camera =
        new("camera", "Publish a depth camera's clouds on points. The hall then ends at a table top.")
        {
            Default = false,
        };

    public static readonly Parameter<double> Duration =
        new("duration", "The seconds for which the demo drives. The node itself runs until it is stopped.")
        {
            Default = RoomStudy.Seconds,
            Range = NumberRange.Closed(0.1, 3600),
        };

    public static readonly Parameter<double> Delay = new("delay", "Seconds until a command takes effect.")
    {
        Default = Usual.Delay,
        Range = NumberRange.Closed(0, 10),
    };

    public static readonly Parameter<double> Acceleration =
        Limit("acceleration", "How fast it speeds up, in m/s².", Usual.Acceleration);

    public static readonly Parameter<double> Deceleration =
        Limit("deceleration", "How fast it brakes, in m/s².", Usual.Deceleration);

    public static readonly Parameter<double> AngularAcceleration =
        Limit("angular_acceleration", "How fast it starts to turn, in rad/s².", Usual.AngularAcceleration);

    public static readonly Parameter<double> AngularDeceleration =
        Limit("angular_deceleration", "How fast it ends a turn, in rad/s².", Usual.AngularDeceleration);

    public static readonly Parameter<double> Slip =
        new("slip", "The standard deviation of slip, as a share of the speed. It is Student-t(3), drawn every 50 ms.")
        {
            Default = Usual.Slip,
            Range = NumberRange.Closed(0, 1),
        };

    public static readonly Parameter<bool> OdometrySeesSlip =
        new("odometry_sees_slip", "Whether odometry follows the true motion, and not just the wheels.")
        {
            Default = false,
        };

    public static readonly Parameter<long> Beams = new("beams", "The laser's beams in a full turn.")
    {
        Default = Usual.Beams,
        Range = NumberRange.Closed(4, Scan.MaxBeams),
    };

    public static readonly Parameter<double> ScanPeriod = new("scan_period", "Seconds between scans.")
    {
        Default = Usual.ScanPeriod,
        Range = NumberRange.Closed(OdometryPeriod, 10),
    };

    public static readonly Parameter<double> RangeStdDev = new("range_stddev", "The laser's noise, in metres.")
    {
        Default = Usual.RangeStdDev,
        Range = NumberRange.Closed(0, 1),
    };

    public static (BaseSettings Settings, int Seed, double Duration) Read(ParameterReader reader)
    {
        try
        {
            var settings = new BaseSettings
            {
                Body = MobileBaseParameters.ReadFootprint(reader) is { } footprint ? Solid.Of(footprint) : Usual.Body,
                Delay = reader.Get(Delay),
                Acceleration = reader.Get(Acceleration),
                Deceleration = reader.Get(Deceleration),
                AngularAcceleration = reader.Get(AngularAcceleration),
                AngularDeceleration = reader.Get(AngularDeceleration),
                Slip = reader.Get(Slip),
                OdometrySeesSlip = reader.Get(OdometrySeesSlip),
                Beams = (int)reader.Get(Beams),
                ScanPeriod = reader.Get(ScanPeriod),
                RangeStdDev = reader.Get(RangeStdDev),
                MinTurningRadius = reader.Get(MobileBaseParameters.MinTurningRadius, 0),
                HasCamera = reader.Get(Camera),
                IsInHall = reader.Get(Scene) == "hall",
            };
            return (settings, (int)reader.Get(Seed), reader.Get(Duration));
        }
        catch (FilterConfigurationException error)
        {
            throw reader.Error(error.Setting, error.Problem);
        }
    }

    private static Parameter<double> Limit(string name, string description, double usual) =>
        new(name, description) { Default = usual, Range = NumberRange.Positive };
}
