using RiskCbf.MobileBase;

namespace RiskCbf.Stage.Robots.MobileBase;

internal static class MobileBaseParameters
{
    public static readonly RobotType Type = new("mobile_base", typeof(MobileBaseParameters), Read);

    public static readonly Parameter<string> DriveKind =
        new("model.drive", "An omnidirectional base has the inputs vx, vy and wz. The others have vx and wz.")
        {
            Default = "differential",
            Choices = ["differential", "omnidirectional", "ackermann"],
        };

    public static readonly Parameter<double> MinTurningRadius =
        new("model.min_turning_radius", "The tightest turn of an ackermann drive, in metres. Only that needs it.")
        {
            Range = NumberRange.Closed(1e-3, 1000),
        };

    public static readonly Parameter<string> BaseFrame =
        new("model.base_frame", "The frame of the footprint and of the commands. Odometry's child frame if unset.")
        {
            Optional = true,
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
        "The outline in the base's frame: x and y of each corner, as a flat list or as Nav2's string. "
        + "It wins over a radius, unless that comes from a later file.")
    {
        Range = NumberRange.Closed(-100, 100),
        Optional = true,
    };

    public static readonly Parameter<string> FootprintTopic =
        new("model.footprint_topic", "A PolygonStamped topic whose messages replace the radius or the footprint.")
        {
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

    public static readonly Parameter<double[]> NoiseAt = new(
        "disturbance.at_speed",
        "The speed and the turn rate at which the disturbance is as stated. It is in proportion at others.")
    {
        Range = NumberRange.Positive,
        Optional = true,
        Live = true,
    };

    public static readonly Parameter<string> CorrectionKind =
        new("input.correction", "scale keeps the command's arc. steer may turn the base to get past an obstacle.")
        {
            Default = "nearest",
            Choices = ["nearest", "scale", "steer"],
            Live = true,
        };

    public static readonly Parameter<double> Memory =
        new("obstacles.memory", "For how many seconds a return lasts that no later beam has passed through.")
        {
            Default = new ObstacleSettings().Memory,
            Range = new NumberRange(0, double.PositiveInfinity, true, true),
            Live = true,
        };

    public static readonly Parameter<long> MinReturns =
        new("obstacles.min_returns", "How many returns, over neighbouring beams or over scans, make an obstacle.")
        {
            Default = new ObstacleSettings().MinReturns,
            Range = NumberRange.Closed(1, 1000),
            Live = true,
        };

    public static readonly Parameter<bool> Moving =
        new("obstacles.moving", "Have the base at rest before a moving obstacle can reach it.")
        {
            Default = false,
            Live = true,
        };

    public static readonly Parameter<double> QuietAfter = new(
        "command.quiet_after",
        "After this many seconds of stops no more are sent, so that a twist_mux can pass control on. .inf is never.")
    {
        Default = 2,
        Range = new NumberRange(0, double.PositiveInfinity, false, true),
        Live = true,
    };

    public static Drive ReadDrive(ParameterReader reader) => Enum.Parse<Drive>(reader.Get(DriveKind), ignoreCase: true);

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
        Drive drive = ReadDrive(reader);
        if (drive != Drive.Ackermann && reader.IsSet(MinTurningRadius))
        {
            throw reader.Error(MinTurningRadius, $"is only for {DriveKind.Name}: ackermann");
        }

        var model = new MobileBaseModel(
            drive,
            ReadFootprint(reader) ?? throw reader.Error(Radius, $"or '{Corners.Name}' is required"),
            request.Dt,
            reader.Get(Delay),
            reader.Get(Deceleration),
            reader.Get(AngularDeceleration))
        {
            Acceleration = reader.Get(Acceleration, reader.Get(Deceleration)),
            MinTurningRadius = drive == Drive.Ackermann ? reader.Get(MinTurningRadius) : 0,
            NoiseAt = request.OptionalVector(NoiseAt, 2, "of speed and turn rate") is [var speed, var turnRate]
                ? (speed, turnRate)
                : null,
        };
        if (reader.Get(FilterParameters.Fallback, []).Any(value => value != 0))
        {
            throw reader.Error(
                FilterParameters.Fallback, "must be zeros or unset: the filter never sets a base in motion");
        }

        var robot = new MobileBaseRobot(request.ReadOptions(model), ReadSettings(reader));

        // Zeros are the stop in any case, but a list of the wrong length is a mistake.
        request.ReadStopCommand(robot.Options);
        return robot;
    }

    private static MobileBaseSettings ReadSettings(ParameterReader reader) => new()
    {
        Obstacles = new ObstacleSettings
        {
            Memory = reader.Get(Memory),
            MinReturns = (int)reader.Get(MinReturns),
            Moving = reader.Get(Moving),
        },
        Correction = Enum.Parse<Correction>(reader.Get(CorrectionKind), ignoreCase: true),
        BaseFrame = reader.Get(BaseFrame, "") is { Length: > 0 } frame ? frame : null,
        FootprintTopic =
            reader.Get(FootprintTopic, "") == "" ? null : SensorParameters.ReadTopic(reader, FootprintTopic),
        FootprintPadding = reader.Get(Padding),
        QuietAfter = reader.Get(QuietAfter),
    };
}
