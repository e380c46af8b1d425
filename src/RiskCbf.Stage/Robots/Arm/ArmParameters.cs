using RiskCbf.Arm.Collision;
using RiskCbf.Arm.Motion;
using RiskCbf.Stage.Robots.Arm.Urdf;

namespace RiskCbf.Stage.Robots.Arm;

internal static class ArmParameters
{
    // The commands on their way must fit into the arm's CommandHistory.
    private const int MostStepsOfDelay = 1000;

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

    public static readonly Parameter<double[]> MaxAcceleration = MaxSpeed with
    {
        Name = "model.max_acceleration",
        Description =
            "Each joint's acceleration limit, or .inf. No command breaks it, or leaves no way to stop in time.",
        Range = new NumberRange(1e-6, double.PositiveInfinity, true, true),
    };

    public static readonly Parameter<double> Delay =
        new("model.delay", "Seconds from sending a command until the joints start to follow it.")
        {
            Default = 0,
            Range = NumberRange.Closed(0, 1),
        };

    public static readonly Parameter<bool> Retreat = new(
        "model.retreat",
        "Whether an arm that is past a limit moves back by itself. If false, it moves only when told to, and outwards.")
    {
        Default = true,
        Live = true,
    };

    public static readonly Parameter<double> MaxHoldError = new(
        "model.max_hold_error",
        "How far a joint state may leap, or lie from the last position command, before it is doubted.")
    {
        Default = 0.1,
        Range = NumberRange.Positive,
    };

    public static readonly Parameter<bool> UseUrdf =
        new(
            "model.use_urdf",
            "Take the limits and the links from the URDF on the topic robot_description. The tighter limit holds.")
        {
            Default = false,
        };

    public static readonly Parameter<string> UrdfFile =
        new(
            "model.urdf_file",
            "A URDF file to use in place of that topic, as the offline commands must.")
        {
            Optional = true,
        };

    public static readonly Parameter<string> SrdfFile = new(
        "model.srdf_file",
        "An SRDF with the pairs of links that need no check. If unset, the node listens on robot_description_semantic.")
    {
        Optional = true,
    };

    public static readonly Parameter<string[]> PackagePaths =
        new("model.package_paths", "Folders in which package://NAME is looked up, before the ament index.")
        {
            Optional = true,
        };

    public static readonly Parameter<string> Correction = new(
        "input.correction", "How a command is changed: as little as possible, or only in speed, which keeps its path.")
    {
        Default = "nearest",
        Choices = ["nearest", "scale"],
        Live = true,
    };

    public static readonly Parameter<bool> Interpolate = new(
        "command.interpolate",
        "Whether a JointTrajectory's positions are due in dt, and not at once. Only for a controller that is faster.")
    {
        Default = false,
    };

    private static ArmRobot Read(RobotRequest request)
    {
        ParameterReader reader = request.Reader;
        string[] joints = reader.Get(Names);
        Require.Dimension(joints.Length, Names.Name, "joints");
        Require.That(joints.Distinct().Count() == joints.Length, Names.Name, "names a joint twice");
        bool takesPositions = reader.Get(Interface) == "position";

        ArmDescription? description = ArmDescription.Read(request);
        double[] maxAcceleration = request.OptionalVector(MaxAcceleration, joints.Length, "joint")
            ?? [.. joints.Select(_ => double.PositiveInfinity)];
        var arm = new ArmSettings(joints, ReadLimits(request, joints, description), request.Dt)
        {
            LacksUrdf = request.UsesRobotDescription && description is null,
            Braking = new Braking(maxAcceleration, request.Dt),
            Delay = reader.Get(Delay),
            Correction = reader.Get(Correction) == "scale" ? ArmCorrection.Scale : ArmCorrection.Nearest,
            Retreats = reader.Get(Retreat),
            MaxHoldError = reader.Get(MaxHoldError),
            Interpolates = reader.Get(Interpolate),
        };
        Require.That(arm.Delay <= MostStepsOfDelay * arm.Dt, Delay.Name, $"is over {MostStepsOfDelay} times dt");
        FilterOptions options =
            takesPositions ? PositionArm.ReadOptions(request, arm) : VelocityArm.ReadOptions(request, arm);
        arm = arm with { Geometry = ReadGeometry(request, arm, options, description) };
        Require.That(
            !arm.NeedsPathFilter || options.Infeasible.Rho is null,
            FilterParameters.Policy.Name,
            "is penalty, but this arm never trades safety away: it brakes if no command meets the condition");

        // For positions it is unset, but it is declared for every robot.
        double[]? stop = request.ReadStopCommand(options, takesPositions ? null : new double[joints.Length]);
        return takesPositions ? new PositionArm(arm, options) : new VelocityArm(arm, options, stop!);
    }

    private static JointLimits[] ReadLimits(RobotRequest request, string[] joints, ArmDescription? description)
    {
        JointLimits[] limits = ReadOwnLimits(request, joints.Length);
        JointLimits[]? urdfLimits = description?.ReadLimits(joints);
        for (int joint = 0; joint < joints.Length; joint++)
        {
            limits[joint] = limits[joint].Intersect(urdfLimits?[joint] ?? JointLimits.None);
            var (lower, upper, _) = limits[joint];
            Require.That(lower < upper, MinPosition.Name, $"leaves '{joints[joint]}' no room: from {lower} to {upper}");
        }

        return limits;
    }

    /// <summary>Null if no set needs it, or if the URDF is still to come.</summary>
    private static ArmGeometry? ReadGeometry(
        RobotRequest request, ArmSettings arm, FilterOptions options, ArmDescription? description)
    {
        CollisionSet[] sets = [.. options.SafeSets.OfType<CollisionSet>()];
        string? srdf = sets.Any(set => set is SelfCollisionSet) ? ArmDescription.ReadSrdf(request) : null;
        if (sets.Length == 0 || arm.LacksUrdf)
        {
            return null;
        }

        Require.That(
            description is not null,
            $"{sets[0].Name}.type",
            "needs the arm's links: set model.urdf_file, or model.use_urdf to take them from robot_description");
        ArmGeometry geometry = description!.ReadGeometry(arm.Joints, srdf);
        foreach (CollisionSet set in sets)
        {
            if (set.NamedLinks.Except(geometry.Tree.Links).FirstOrDefault() is { } unknown)
            {
                Parameter list =
                    set is SelfCollisionSet ? SelfCollisionParameters.IgnorePairs : WorkspaceParameters.IgnoreLinks;
                throw request.Reader.Error(
                    $"{set.Name}.{list.Name}", $"names {InputException.Quote(unknown)}, which is no link of the URDF");
            }
        }

        return geometry;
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
}
