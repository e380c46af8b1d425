using RiskCbf.Arm.Geometry;

namespace RiskCbf.Stage.Robots.Arm.Meshes;

/// <summary>Reads the vertices and faces of a Wavefront OBJ file.</summary>
internal static class ObjReader
{
    public static Triangle[] Read(ReadOnlySpan<byte> bytes)
    {
        // A backslash continues a line.
        string text = DescriptionFile.Decode(bytes).Replace("\\\r\n", " ").Replace("\\\n", " ");
        var triangles = new TriangleList();
        List<Vector3D> vertices = [];
        int number = 0;
        foreach (ReadOnlySpan<char> line in text.AsSpan().EnumerateLines())
        {
            number++;
            int comment = line.IndexOf('#');
            var words = new Words(comment < 0 ? line : line[..comment]);
            switch (words.Next())
            {
                case "v":
                    vertices.Add(words.TryReadPoint(out Vector3D point)
                        ? point
                        : throw new FormatException($"has a vertex that is not three numbers (line {number})"));
                    break;
                case "f":
                    triangles.AddPolygon(ReadFace(words, vertices, number));
                    break;
                case "surf":
                    throw new FormatException($"has a free-form surface (line {number}); export it as polygons");
            }
        }

        return triangles.ToArray();
    }

    private static List<Vector3D> ReadFace(Words words, List<Vector3D> vertices, int line)
    {
        List<Vector3D> corners = [];
        for (ReadOnlySpan<char> word = words.Next(); !word.IsEmpty; word = words.Next())
        {
            // A corner is VERTEX/TEXTURE/NORMAL. Vertices count from 1, or backwards from the last with a minus.
            int slash = word.IndexOf('/');
            bool isNumber = int.TryParse(slash < 0 ? word : word[..slash], out int index);
            index = index < 0 ? vertices.Count + index : index - 1;
            if (!isNumber || index < 0 || index >= vertices.Count)
            {
                string corner = InputException.Quote(word.ToString());
                throw new FormatException($"has the corner {corner}, but {vertices.Count} vertices (line {line})");
            }

            corners.Add(vertices[index]);
        }

        return corners.Count >= 3
            ? corners
            : throw new FormatException($"has a face with fewer than three corners (line {line})");
    }
}
