using System.Xml.Linq;
using RiskCbf.Arm.Collision;
using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;
using RiskCbf.Stage.Robots.Arm.Meshes;

namespace RiskCbf.Stage.Robots.Arm.Urdf;

/// <summary>Reads the links' collision geometry out of a URDF. Visual geometry is never looked at.</summary>
internal static class UrdfGeometry
{
    /// <summary>The most convex pieces of all links together.</summary>
    public const int MaxPieces = 250_000;

    private const int MaxParts = 4096;

    // Each change of a live parameter builds the filter again, mostly for the same arm.
    private static volatile Cached? _last;

    /// <exception cref="FormatException">The URDF is bad, or a mesh is missing.</exception>
    /// <exception cref="InputException">A mesh is bad.</exception>
    public static ArmGeometry Read(string text, XElement robot, string[] commanded, ResourceLocator resources)
    {
        KinematicTree tree = UrdfKinematics.Read(robot, commanded);
        CollisionPart[] parts = ReadParts(robot, resources);
        MeshSource[] meshes = [.. parts.Select(part => part.Mesh).OfType<MeshSource>()];
        if (_last is { } last && last.IsFor(text, commanded, meshes))
        {
            return last.Geometry;
        }

        MeshSource.Prepare(meshes);
        if (parts.Sum(part => (long)part.Pieces.Length) > MaxPieces)
        {
            throw new FormatException($"needs more than {MaxPieces} convex pieces; use simpler meshes for collisions");
        }

        var geometry = new ArmGeometry(
            tree, [.. parts.GroupBy(part => part.Link).Select(link => (link.Key, Placed(link)))]);
        _last = new Cached(text, commanded, meshes, geometry);
        return geometry;
    }

    public static CollisionPart[] ReadParts(XElement robot, ResourceLocator resources)
    {
        XElement[] collisions = [.. robot.Children("link").SelectMany(link => link.Children("collision"))];
        if (collisions.Length is 0 or > MaxParts)
        {
            throw new FormatException($"has {collisions.Length} <collision> elements, but needs 1 to {MaxParts}");
        }

        return [.. collisions.Select(collision => ReadPart(collision, resources))];
    }

    private static ConvexHull[] Placed(IEnumerable<CollisionPart> parts) =>
        [.. parts.SelectMany(part => part.Pieces.Select(piece => piece.Moved(part.Origin)))];

    private static CollisionPart ReadPart(XElement collision, ResourceLocator resources)
    {
        var part = new CollisionPart(collision.Parent!.Require("name"), collision.Origin());
        if (collision.Child("geometry")?.Elements().ToArray() is not [var shape])
        {
            throw collision.Error($"gives the link '{part.Link}' a <collision> without exactly one shape");
        }

        if (shape.Name.LocalName == "mesh")
        {
            Vector3D scale = shape.Vector("scale") ?? new Vector3D(1, 1, 1);
            return part with { Mesh = MeshSource.At(resources.Find(shape.Require("filename")), scale) };
        }

        return part with { Primitive = ReadPrimitive(shape) };
    }

    private static ConvexHull ReadPrimitive(XElement shape)
    {
        return shape.Name.LocalName switch
        {
            "box" => Primitives.Box(shape.Vector("size") ?? throw shape.Error("has a <box> without 'size'")),
            "sphere" => Primitives.Sphere(Length("radius")),
            "cylinder" => Primitives.Cylinder(Length("radius"), Length("length")),
            "capsule" => Primitives.Capsule(Length("radius"), Length("length")),
            var other => throw shape.Error($"has the shape {InputException.Quote(other)}, which is not read"),
        };

        double Length(string attribute) => shape.Number(attribute) is >= 0 and { } length
            ? length
            : throw shape.Error($"has a <{shape.Name.LocalName}> whose '{attribute}' is missing or negative");
    }

    private sealed record Cached(string Text, string[] Commanded, MeshSource[] Meshes, ArmGeometry Geometry)
    {
        public bool IsFor(string text, string[] commanded, MeshSource[] meshes) =>
            Text == text && Commanded.SequenceEqual(commanded) && Meshes.SequenceEqual(meshes);
    }
}
