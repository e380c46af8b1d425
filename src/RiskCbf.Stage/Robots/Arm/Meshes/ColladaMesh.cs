using System.Xml.Linq;
using RiskCbf.Arm.Geometry;

namespace RiskCbf.Stage.Robots.Arm.Meshes;

/// <summary>Reads the faces of one COLLADA <c>mesh</c>.</summary>
internal static class ColladaMesh
{
    /// <summary>Finds the element of a kind that an attribute refers to.</summary>
    public delegate XElement Resolver(XElement from, string attribute, string kind);

    public static Triangle[] Read(XElement mesh, Resolver follow)
    {
        XElement[] primitives = [.. mesh.Elements().Where(element =>
            element.Name.LocalName is "triangles" or "polylist" or "polygons" or "trifans" or "tristrips")];
        if (primitives.Length == 0)
        {
            return [];
        }

        Vector3D[] positions = ReadPositions(mesh, follow);
        var triangles = new TriangleList();
        foreach (XElement primitive in primitives)
        {
            AddFaces(primitive, positions, triangles);
        }

        return triangles.Count == 0 ? [] : triangles.ToArray();
    }

    /// <summary>The numbers in an element's text.</summary>
    public static double[] Numbers(this XElement element)
    {
        List<double> numbers = [];
        var words = new Words(element.Text());
        for (ReadOnlySpan<char> word = words.Next(); !word.IsEmpty; word = words.Next())
        {
            numbers.Add(DescriptionFile.TryParseNumber(word, out double number)
                ? number
                : throw element.Error($"has {InputException.Quote(word.ToString())} where a number should be"));
        }

        return [.. numbers];
    }

    private static Vector3D[] ReadPositions(XElement mesh, Resolver follow)
    {
        XElement source = follow(InputOf(mesh.Child("vertices") ?? mesh, "POSITION"), "source", "source");
        XElement array = source.Child("float_array") ?? throw source.Error("has positions without numbers");
        XElement accessor = source.Child("technique_common").Child("accessor") ?? source;
        int offset = Count(accessor, "offset", 0);
        int stride = Count(accessor, "stride", 3);
        if (stride < 3)
        {
            throw accessor.Error("has positions with fewer than three coordinates");
        }

        return [.. array.Numbers().Skip(offset).Chunk(stride)
            .Where(values => values.Length >= 3)
            .Select(values => new Vector3D(values[0], values[1], values[2]))];
    }

    private static void AddFaces(XElement primitive, Vector3D[] positions, TriangleList triangles)
    {
        // A polygon with holes is taken without them, which only adds to the shape.
        IEnumerable<XElement> lists =
            primitive.Children("p").Concat(primitive.Children("ph").SelectMany(ph => ph.Children("p")));
        List<Vector3D[]> runs = [.. lists.Select(list => ReadCorners(primitive, list, positions))];
        IEnumerable<Vector3D[]> faces = primitive.Name.LocalName switch
        {
            "triangles" => runs.SelectMany(run => run).Chunk(3),
            "polylist" => SplitPolylist(primitive, [.. runs.SelectMany(run => run)]),
            "polygons" => runs,
            "trifans" => runs.SelectMany(run => run.Skip(2).Select((last, i) => new[] { run[0], run[i + 1], last })),
            _ => runs.SelectMany(SplitStrip),
        };
        foreach (Vector3D[] face in faces)
        {
            if (face.Length < 3 && primitive.Name.LocalName == "triangles")
            {
                throw primitive.Error("has triangles whose corners are not a multiple of three");
            }

            triangles.AddPolygon([.. face]);
        }
    }

    /// <summary>
    /// Each corner has one index for each input of the primitive. That of the input VERTEX is the position's.
    /// </summary>
    private static Vector3D[] ReadCorners(XElement primitive, XElement list, Vector3D[] positions)
    {
        int offset = Count(InputOf(primitive, "VERTEX"), "offset", 0);
        int stride = primitive.Children("input").Max(input => Count(input, "offset", 0)) + 1;
        double[] indices = list.Numbers();
        if (indices.Length % stride != 0)
        {
            throw list.Error($"has {indices.Length} indices, which is no multiple of its {stride} inputs");
        }

        return [.. indices.Chunk(stride).Select(corner => IsIndex(corner[offset], positions.Length)
            ? positions[(int)corner[offset]]
            : throw list.Error($"has the index {corner[offset]}, but {positions.Length} positions"))];
    }

    private static IEnumerable<Vector3D[]> SplitPolylist(XElement primitive, Vector3D[] corners)
    {
        double[] counts = primitive.Child("vcount")?.Numbers() ?? [];
        if (!counts.All(count => IsIndex(count, corners.Length + 1)) || counts.Sum() != corners.Length)
        {
            throw primitive.Error($"has a <vcount> that does not add up to its {corners.Length} corners");
        }

        int start = 0;
        foreach (int count in counts.Select(count => (int)count))
        {
            yield return corners[start..(start + count)];
            start += count;
        }
    }

    /// <summary>Every other triangle of a strip runs the other way round.</summary>
    private static IEnumerable<Vector3D[]> SplitStrip(Vector3D[] strip) =>
        strip.Skip(2).Select((last, i) => new[] { strip[i + i % 2], strip[i + 1 - i % 2], last });

    private static bool IsIndex(double value, int length) => double.IsInteger(value) && value >= 0 && value < length;

    private static XElement InputOf(XElement element, string semantic) =>
        element.Children("input").FirstOrDefault(input => input.Get("semantic") == semantic)
        ?? throw element.Error($"has no input {semantic}");

    private static int Count(XElement element, string attribute, int ifMissing)
    {
        if (element.Get(attribute) is not { } text)
        {
            return ifMissing;
        }

        return ushort.TryParse(text, out ushort count)
            ? count
            : throw element.Error($"has {InputException.Quote(text)} as '{attribute}'");
    }
}
