namespace RiskCbf.Stage.Robots.Arm;

internal static class ArmParameters
{
    public static readonly RobotType Type = new("joints", typeof(ArmParameters), Read);

    public static readonly Parameter<string[]> Names =
        new("model.joints", "The joints' names, in the order of the command's values.");

    public static readonly Parameter<string> Interface =
        new("model.interface", "What the commands are.") { Choices = ["velocity", "position"] };

    public static readonly Parameter<double[]> MinPosition = new(
        "model.min_position", "Each joint's least position, or -.inf.")
    {
        Range = NumberRange.WithInfinities,
        Optional = true,
        Live = true,
    };

    public static readonly Parameter<double[]> MaxPosition =
        MinPosition with { Name = "model.max_position", Description = "Each joint's greatest position, or .inf." };

    public static readonly Parameter<double[]> MaxSpeed = MinPosition with
    {
        Name = "model.max_speed",
        Description = "Each joint's top speed, or .inf.",
        Range = new NumberRange(0, double.PositiveInfinity, false, true),
    };

    public static readonly Parameter<double> MaxHoldError = new(
        "model.max_hold_error",
        "For positions: a joint this far from where it is held was moved by something else, and is held where it is.")
    {
        Default = 0.1,
        Range = NumberRange.Positive,
    };

    public static readonly Parameter<bool> UseUrdf =
        new(
            "model.use_urdf",
            "Also keep the limits in the URDF on the topic robot_description. The tighter limit holds.")
        {
            Default = false,
        };

    public static readonly Parameter<string> UrdfFile =
        new(
            "model.urdf_file",
            "A URDF file to take the limits from in place of that topic, as the offline commands must.")
        {
            Optional = true,
        };

    private static IRobot Read(RobotRequest request)
    {
        ParameterReader reader = request.Reader;
        string[] joints = reader.Get(Names);
        Require.Dimension(joints.Length, Names.Name, "joints");
        Require.That(joints.Distinct().Count() == joints.Length, Names.Name, "names a joint twice");

        JointLimits[] limits = ReadOwnLimits(request, joints.Length);
        JointLimits[]? urdfLimits = ReadUrdfLimits(request, joints);
        for (int joint = 0; joint < joints.Length; joint++)
        {
            limits[joint] = limits[joint].Intersect(urdfLimits?[joint] ?? JointLimits.None);
            var (lower, upper, _) = limits[joint];
            Require.That(lower < upper, MinPosition.Name, $"leaves '{joints[joint]}' no room: from {lower} to {upper}");
        }

        var arm = new ArmSettings(joints, limits, request.Dt)
        {
            LacksUrdf = request.UsesRobotDescription && urdfLimits is null,
        };
        double maxHoldError = reader.Get(MaxHoldError);
        return reader.Get(Interface) == "position"
            ? PositionArm.Read(request, arm, maxHoldError)
            : VelocityArm.Read(request, arm);
    }

    private static JointLimits[] ReadOwnLimits(RobotRequest request, int joints)
    {
        double[]? lower = request.OptionalVector(MinPosition, joints, "joint");
        double[]? upper = request.OptionalVector(MaxPosition, joints, "joint");
        double[]? speed = request.OptionalVector(MaxSpeed, joints, "joint");
        return [.. Enumerable.Range(0, joints).Select(joint => new JointLimits(
            lower?[joint] ?? JointLimits.None.Lower,
            upper?[joint] ?? JointLimits.None.Upper,
            speed?[joint] ?? JointLimits.None.Speed))];
    }

    /// <summary>Null if no URDF is used, or if it is still to come.</summary>
    private static JointLimits[]? ReadUrdfLimits(RobotRequest request, string[] joints)
    {
        bool usesTopic = request.Reader.Get(UseUrdf);
        if (request.Reader.TryGet(UrdfFile, out string? path))
        {
            using var file = new StreamReader(InputFile.Open(path));
            return ParseUrdf(file, joints, UrdfFile);
        }

        if (usesTopic && request.AskForRobotDescription() is { } text)
        {
            return ParseUrdf(new StringReader(text), joints, UseUrdf);
        }

        return null;
    }

    private static JointLimits[] ParseUrdf(TextReader urdf, string[] joints, Parameter source)
    {
        try
        {
            return UrdfLimits.Read(urdf, joints);
        }
        catch (FormatException error)
        {
            throw new FilterConfigurationException(source.Name, $"cannot be followed: the URDF {error.Message}");
        }
    }
}
