using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.Joints;

internal static class JointsParameters
{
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

    public static ModelSetup Read(ModelRequest request)
    {
        ParameterReader reader = request.Reader;
        string[] joints = reader.Get(Names);
        Require.Dimension(joints.Length, Names.Name, "joints");
        Require.That(joints.Distinct().Count() == joints.Length, Names.Name, "names a joint twice");

        double[] lower = PerJoint(MinPosition, JointLimits.None.Lower),
            upper = PerJoint(MaxPosition, JointLimits.None.Upper);
        double[] speed = PerJoint(MaxSpeed, JointLimits.None.Speed);
        bool hasFile = reader.TryGet(UrdfFile, out string? file), listens = reader.Get(UseUrdf) && !hasFile;
        JointLimits[]? fromUrdf = hasFile ? ReadUrdf(UrdfFile, new StreamReader(InputFile.Open(file!)), joints)
            : listens && request.RobotDescription is { } text ? ReadUrdf(UseUrdf, new StringReader(text), joints)
            : null;
        JointLimits[] limits =
            [.. joints.Select(
                (_, j) => new JointLimits(lower[j], upper[j], speed[j]).Within(fromUrdf?[j] ?? JointLimits.None))];
        foreach (var (joint, limit) in joints.Zip(limits))
        {
            Require.That(
                limit.Lower < limit.Upper,
                MinPosition.Name,
                $"leaves '{joint}' no room: from {limit.Lower} to {limit.Upper}");
        }

        bool positions = reader.Get(Interface) == "position";
        Require.That(!positions || !reader.IsSet(FilterParameters.Fallback), FilterParameters.Fallback.Name,
            "would make the arm jump there. Leave it out: for position commands, a stop holds the arm where it is");
        return new JointsSetup(joints, positions, request.Dt, limits, listens, listens && fromUrdf is null)
        {
            MaxHoldError = reader.Get(MaxHoldError),
        };

        double[] PerJoint(Parameter<double[]> parameter, double none) => reader.TryGet(parameter, out _)
            ? reader.GetVector(parameter, joints.Length, "joint")
            : [.. joints.Select(_ => none)];
    }

    private static JointLimits[] ReadUrdf(Parameter source, TextReader urdf, string[] joints)
    {
        using (urdf)
        {
            try
            {
                return JointLimits.FromUrdf(urdf, joints);
            }
            catch (FormatException error)
            {
                throw new FilterConfigurationException(source.Name, $"cannot be followed: the URDF {error.Message}");
            }
        }
    }
}
