using System.Runtime.InteropServices;
using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;
using RiskCbf.Stage.Robots.Arm;
using RiskCbf.Stage.Robots.Arm.Meshes;
using RiskCbf.Stage.Robots.Arm.Urdf;
using RiskCbf.Testing;

namespace RiskCbf.Benchmarks.Arm;

/// <summary>An arm's triangles in FCL, through peers/fcl_distance.cpp, with the pairs that the filter checks.</summary>
internal sealed unsafe class Fcl : IDisposable
{
    private readonly nint _library;
    private readonly nint _scene;
    private readonly delegate* unmanaged<nint, Pose3D*, double> _distance;
    private readonly JointConfiguration _configuration;

    private Fcl(nint library, ArmRobot robot, IEnumerable<CollisionPart> parts)
    {
        _library = library;
        _scene = ((delegate* unmanaged<nint>)Find("scene_create"))();
        _distance = (delegate* unmanaged<nint, Pose3D*, double>)Find("scene_distance");
        var addPart = (delegate* unmanaged<nint, int, int, Triangle*, int, void>)Find("scene_add_part");
        var addPair = (delegate* unmanaged<nint, int, int, void>)Find("scene_add_pair");

        KinematicTree tree = robot.Arm.Geometry!.Tree;
        _configuration = new JointConfiguration(tree.CommandedCount, tree);
        List<string> links = [.. tree.Links];
        foreach (CollisionPart part in parts)
        {
            var (frame, link) = tree.Locate(part.Link);
            Pose3D pose = link * part.Origin;
            Triangle[] triangles = Array.ConvertAll(TrianglesOf(part), each => each.Map(point => pose.Apply(point)));
            fixed (Triangle* first = triangles)
            {
                addPart(_scene, links.IndexOf(part.Link), frame, first, triangles.Length);
            }
        }

        foreach (var barrier in robot.PathFilter!.Collisions!.All)
        {
            addPair(_scene, links.IndexOf(barrier.Bodies.A.Name), links.IndexOf(barrier.Bodies.B.Name));
        }
    }

    /// <summary>Null if the peer has not been built, or if a link is round and so has no exact triangles.</summary>
    public static Fcl? TryLoad(ArmRobot robot, ArmFiles files)
    {
        string text = DescriptionFile.Decode(File.ReadAllBytes(files.Urdf));
        var resources = new ResourceLocator([files.Folder], Path.GetDirectoryName(files.Urdf));
        CollisionPart[] parts = UrdfGeometry.ReadParts(Xml.Parse(text, "robot"), resources);
        bool isRound = parts.Any(part => part.Primitive?.Radius > 0);
        return !isRound && NativeLibrary.TryLoad(Repository.PathOf("out/bench/libfcl_distance.so"), out nint library)
            ? new Fcl(library, robot, parts)
            : null;
    }

    /// <summary>Does the forward kinematics, which are no part of the query.</summary>
    public void Move(ReadOnlySpan<double> position)
    {
        position.CopyTo(_configuration.Edit());
        _ = _configuration.Poses;
    }

    public double Distance()
    {
        fixed (Pose3D* poses = _configuration.Poses)
        {
            return _distance(_scene, poses);
        }
    }

    public void Dispose() => ((delegate* unmanaged<nint, void>)Find("scene_destroy"))(_scene);

    private static Triangle[] TrianglesOf(CollisionPart part) => part.Mesh is { } mesh
        ? MeshSource.Parse(mesh.Path, File.ReadAllBytes(mesh.Path), mesh.Scale)
        : HullFaces.Of(part.Primitive!);

    private nint Find(string name) => NativeLibrary.GetExport(_library, name);
}
