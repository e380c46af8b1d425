using System.Runtime.CompilerServices;
using RiskCbf.Arm.Collision;
using RiskCbf.Arm.Geometry;
using RiskCbf.Stage.Robots.Arm.Meshes;
using RiskCbf.Stage.Robots.Arm.Urdf;
using RiskCbf.Stage.Sets;

namespace RiskCbf.Stage.Robots.Arm;

internal static class ObstacleParameters
{
    public static readonly SetType Type = new("obstacle", typeof(ObstacleParameters), Read);

    public static readonly Parameter<string> Shape =
        new("shape", "The obstacle's shape. All but a mesh are centred on the pose.")
        {
            Choices = ["box", "sphere", "cylinder", "mesh"],
        };

    public static readonly Parameter<double[]> Size = new("size", "For a box: its lengths along x, y and z, in metres.")
    {
        Range = NumberRange.Closed(0, UrdfValues.MaxValue),
        Live = true,
    };

    public static readonly Parameter<double> Radius = new("radius", "For a sphere or a cylinder, in metres.")
    {
        Range = Size.Range,
        Live = true,
    };

    public static readonly Parameter<double> Length =
        Radius with { Name = "length", Description = "For a cylinder: its length along z, in metres." };

    public static readonly Parameter<string> File =
        new("file", "For a mesh: an STL, OBJ or COLLADA file, as a path or as package://NAME/PATH.");

    public static readonly Parameter<double> Scale = new("scale", "For a mesh: 0.001 if it is in millimetres.")
    {
        Default = 1,
        Range = NumberRange.Positive,
    };

    public static readonly Parameter<double[]> Pose =
        new("pose", "x, y, z, and optionally roll, pitch, yaw, in the frame of the URDF's root link.")
        {
            Range = NumberRange.Closed(-UrdfValues.MaxValue, UrdfValues.MaxValue),
            Live = true,
        };

    public static readonly Parameter<double> Clearance = SelfCollisionParameters.Clearance;

    public static readonly Parameter<string[]> IgnoreLinks = WorkspaceParameters.IgnoreLinks;

    // An obstacle that is moved is read again, and its mesh's hierarchy need not be built again.
    private static readonly ConditionalWeakTable<ConvexHull[], HullTree> MeshTrees = [];

    private static ObstacleSet Read(SetRequest set)
    {
        double clearance = SelfCollisionParameters.ReadClearance(set);
        return new ObstacleSet(set.Name, ReadShape(set), ReadPose(set))
        {
            Clearance = clearance,
            Alpha = set.Alpha,
            Epsilon = set.Epsilon,
            IgnoredLinks = set.Get(IgnoreLinks, []),
        };
    }

    private static HullTree ReadShape(SetRequest set)
    {
        switch (set.Get(Shape))
        {
            case "box":
                double[] size = set.Reader.GetVector(Size.Under(set.Name), 3, "of x, y and z");
                return HullTree.Of([Primitives.Box(new Vector3D(size[0], size[1], size[2]))]);
            case "sphere":
                return HullTree.Of([Primitives.Sphere(set.Get(Radius))]);
            case "cylinder":
                return HullTree.Of([Primitives.Cylinder(set.Get(Radius), set.Get(Length))]);
            default:
                double scale = set.Get(Scale);
                ConvexHull[] pieces = MeshSource.At(FindMesh(set), new Vector3D(scale, scale, scale)).Pieces();
                return MeshTrees.GetValue(pieces, HullTree.Of);
        }
    }

    private static string FindMesh(SetRequest set)
    {
        string name = set.Get(File);
        string folder = ArmDescription.FolderOf(set.Reader, File.Under(set.Name)) ?? ".";
        try
        {
            return System.IO.File.Exists(name) ? name : ArmDescription.CreateLocator(set.Reader, folder).Find(name);
        }
        catch (FormatException error)
        {
            throw set.Error(File, error.Message);
        }
    }

    private static Pose3D ReadPose(SetRequest set) => set.Get(Pose) switch
    {
        [var x, var y, var z] => Pose3D.Translation(new Vector3D(x, y, z)),
        [var x, var y, var z, var roll, var pitch, var yaw] =>
            Pose3D.FromRollPitchYaw(new Vector3D(x, y, z), new Vector3D(roll, pitch, yaw)),
        var pose => throw set.Error(Pose, $"has {pose.Length} values, but needs x, y, z or x, y, z, roll, pitch, yaw"),
    };
}
