using System.Xml.Linq;
using RiskCbf.Arm.Geometry;

namespace RiskCbf.Stage.Robots.Arm.Meshes;

/// <summary>
/// Reads the meshes of a COLLADA scene, with their nodes' transforms and the document's unit. It ignores
/// <c>up_axis</c>, as RViz and MoveIt do.
/// </summary>
internal sealed class ColladaReader
{
    private const int MaxDepth = 64;

    // Nodes may instantiate each other, so a small file can describe a huge scene.
    private const int MaxInstances = 100_000;

    private readonly Dictionary<string, XElement> _byId = [];
    private readonly Dictionary<XElement, Triangle[]> _geometries = [];
    private readonly TriangleList _triangles = new();
    private int _instances;

    private ColladaReader(XElement root)
    {
        foreach (XElement element in root.Descendants().Where(element => element.Get("id") is not null))
        {
            // Exporters give a node and its geometry the same id, so the kind is part of the key.
            _byId.TryAdd($"{element.Name.LocalName}#{element.Get("id")}", element);
        }
    }

    public static Triangle[] Read(ReadOnlySpan<byte> bytes)
    {
        XElement root = Xml.Parse(DescriptionFile.Decode(bytes), "COLLADA");
        var reader = new ColladaReader(root);
        XElement scene = root.Child("scene").Child("instance_visual_scene") is { } instance
            ? reader.Follow(instance, "url", "visual_scene")
            : root.Child("library_visual_scenes").Child("visual_scene") ?? throw new FormatException("has no scene");
        double metres = MetresPerUnit(root);
        reader.AddNode(scene, Scaling(new Vector3D(metres, metres, metres)), depth: 0);
        return reader._triangles.ToArray();
    }

    private static double MetresPerUnit(XElement root)
    {
        XElement? unit = root.Child("asset").Child("unit");
        return DescriptionFile.TryParseNumber(unit.Get("meter") ?? "1", out double metres) && metres > 0
            ? metres
            : throw unit!.Error("has a unit that is not a positive number");
    }

    // A pose's arithmetic holds for any affine map, so it also serves for scales and shears.
    private static Pose3D Scaling(Vector3D scale) =>
        new(scale.X * Vector3D.UnitX, scale.Y * Vector3D.UnitY, scale.Z * Vector3D.UnitZ, default);

    private static Pose3D ReadTransform(XElement element) => (element.Name.LocalName, element.Numbers()) switch
    {
        ("translate", [var x, var y, var z]) => Pose3D.Translation(new Vector3D(x, y, z)),
        ("scale", [var x, var y, var z]) => Scaling(new Vector3D(x, y, z)),
        ("rotate", [_, _, _, 0]) => Pose3D.Identity,
        ("rotate", [var x, var y, var z, var degrees]) =>
            Pose3D.Rotation(new Vector3D(x, y, z).Normalized, double.DegreesToRadians(degrees)),
        ("matrix", { Length: 16 } m) => new Pose3D(
            new(m[0], m[4], m[8]), new(m[1], m[5], m[9]), new(m[2], m[6], m[10]), new(m[3], m[7], m[11])),
        var (name, _) => throw element.Error($"has a <{name}> with the wrong number of values"),
    };

    private void AddNode(XElement node, Pose3D transform, int depth)
    {
        if (depth > MaxDepth)
        {
            throw node.Error($"has nodes that contain themselves, or are nested more than {MaxDepth} deep");
        }

        foreach (XElement child in node.Elements())
        {
            if (child.Name.LocalName is "matrix" or "translate" or "rotate" or "scale")
            {
                transform *= ReadTransform(child);
            }
        }

        foreach (XElement child in node.Elements())
        {
            if (++_instances > MaxInstances)
            {
                throw child.Error($"has more than {MaxInstances} nodes");
            }

            switch (child.Name.LocalName)
            {
                case "node":
                    AddNode(child, transform, depth + 1);
                    break;
                case "instance_node":
                    AddNode(Follow(child, "url", "node"), transform, depth + 1);
                    break;
                case "instance_geometry":
                    AddGeometry(Follow(child, "url", "geometry"), transform);
                    break;
                case "instance_controller":
                case "skew" or "lookat" when node.Child("instance_camera") is null:
                    throw child.Error($"has <{child.Name.LocalName}>, which is not read; export the mesh as STL");
            }
        }
    }

    private void AddGeometry(XElement geometry, Pose3D transform)
    {
        if (!_geometries.TryGetValue(geometry, out Triangle[]? triangles))
        {
            XElement mesh = geometry.Child("mesh") ?? throw geometry.Error("has a geometry that is no <mesh>");
            triangles = ColladaMesh.Read(mesh, Follow);
            _geometries[geometry] = triangles;
        }

        foreach (Triangle triangle in triangles)
        {
            _triangles.Add(triangle.Map(point => transform.Apply(point)));
        }
    }

    private XElement Follow(XElement from, string attribute, string kind)
    {
        string url = from.Require(attribute);
        return _byId.GetValueOrDefault(kind + url)
            ?? _byId.GetValueOrDefault(kind + Uri.UnescapeDataString(url))
            ?? throw from.Error($"refers to {InputException.Quote(url)}, but has no such <{kind}>");
    }
}
