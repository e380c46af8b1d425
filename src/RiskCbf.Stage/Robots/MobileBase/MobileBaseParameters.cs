using RiskCbf.MobileBase;

namespace RiskCbf.Stage.Robots.MobileBase;

internal static class MobileBaseParameters
{
    public static readonly RobotType Type = new("mobile_base", typeof(MobileBaseParameters), Read);

    public static readonly Parameter<string> DriveKind =
        new("model.drive", "A differential base has the inputs vx and wz. An omnidirectional one has vx, vy and wz.")
        {
            Default = "differential",
            Choices = ["differential", "omnidirectional"],
        };

    public static readonly Parameter<double> Radius =
        new("model.radius", "The radius of a round base, in metres. Give this or model.footprint.")
        {
            Range = new NumberRange(0, 100, false, true),
            Optional = true,
        };

    public static readonly Parameter<double> RobotRadius =
        Radius with { Name = "model.robot_radius", Description = "Nav2's name for model.radius." };

    public static readonly Parameter<double[]> Corners = new(
        "model.footprint",
        "A convex outline in odometry's child frame: x and y of each corner, as a flat list or as Nav2's string. "
        + "It wins over a radius, unless that comes from a later file.")
    {
        Range = NumberRange.Closed(-100, 100),
        Optional = true,
    };

    public static readonly Parameter<double> Padding =
        new("model.footprint_padding", "Metres added all around the radius or the footprint.")
        {
            Default = 0,
            Range = NumberRange.Closed(0, 100),
        };

    public static readonly Parameter<double> Delay =
        new("model.delay", "Seconds from sending a command until the base starts to follow it.")
        {
            Range = NumberRange.Closed(0, MobileBaseModel.MaxDelay),
            Live = true,
        };

    public static readonly Parameter<double> Deceleration =
        new("model.deceleration", "The braking that the base can always give, in m/s², as a positive number.")
        {
            Range = NumberRange.Positive,
            Live = true,
        };

    public static readonly Parameter<double> AngularDeceleration =
        Deceleration with { Name = "model.angular_deceleration", Description = "The same for turns, in rad/s²." };

    public static readonly Parameter<double> Acceleration = Deceleration with
    {
        Name = "model.acceleration",
        Description = "How fast it speeds up, in m/s², which shapes its arcs. model.deceleration if unset.",
        Optional = true,
    };

    public static readonly Parameter<double> QuietAfter = new(
        "command.quiet_after",
        "After this many seconds of stops no more are sent, so that a twist_mux can pass control on. .inf is never.")
    {
        Default = 2,
        Range = new NumberRange(0, double.PositiveInfinity, false, true),
        Live = true,
    };

    public static Drive ReadDrive(ParameterReader reader) =>
        reader.Get(DriveKind) == "differential" ? Drive.Differential : Drive.Omnidirectional;

    /// <summary>Null if neither a radius nor a footprint is given.</summary>
    public static Footprint? ReadFootprint(ParameterReader reader)
    {
        double padding = reader.Get(Padding);
        Parameter<double>? radius = reader.Later(Radius, RobotRadius);
        bool radiusIsFromLaterFile = reader.IsSet(Corners) && radius is not null
            && reader.OriginOf(radius)!.Layer > reader.OriginOf(Corners)!.Layer;

        // Nav2 writes an empty list for "use the radius".
        if (!radiusIsFromLaterFile && reader.Get(Corners, []).Length > 0)
        {
            return Footprint.Polygon(reader.GetMatrix(Corners, rows: null, columns: 2), padding);
        }

        return radius is null ? null : Footprint.Round(reader.Get(radius) + padding);
    }

    private static MobileBaseRobot Read(RobotRequest request)
    {
        ParameterReader reader = request.Reader;
        var model = new MobileBaseModel(
            ReadDrive(reader),
            ReadFootprint(reader) ?? throw reader.Error(Radius, $"or '{Corners.Name}' is required"),
            request.Dt,
            reader.Get(Delay),
            reader.Get(Deceleration),
            reader.Get(AngularDeceleration))
        {
            Acceleration = reader.Get(Acceleration, reader.Get(Deceleration)),
        };
        if (reader.Get(FilterParameters.Fallback, []).Any(value => value != 0))
        {
            throw reader.Error(
                FilterParameters.Fallback, "must be zeros or unset: the filter never sets a base in motion");
        }

        var robot = new MobileBaseRobot(request.ReadOptions(model), reader.Get(QuietAfter));

        // Zeros are the stop in any case, but a list of the wrong length is a mistake.
        request.ReadStopCommand(robot.Options);
        return robot;
    }
}
