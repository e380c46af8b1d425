using System.Buffers.Binary;
using RiskCbf.Arm.Geometry;

namespace RiskCbf.Stage.Robots.Arm.Meshes;

/// <summary>
/// Reads STL, binary or text. A file that was cut short is refused, since a part of the shape is missing.
/// </summary>
internal static class StlReader
{
    private const int HeaderBytes = 84;
    private const int FacetBytes = 50;
    private const int PointBytes = 12;

    public static Triangle[] Read(ReadOnlySpan<byte> bytes)
    {
        // Many binary files start with "solid" too, so the length decides.
        long facets = bytes.Length < HeaderBytes ? -1 : BinaryPrimitives.ReadUInt32LittleEndian(bytes[80..]);
        long binaryLength = HeaderBytes + facets * FacetBytes;
        if (facets >= 0 && bytes.Length == binaryLength)
        {
            return ReadBinary(bytes[HeaderBytes..]);
        }

        string start = DescriptionFile.Decode(bytes[..Math.Min(bytes.Length, 1024)]);
        if (start.TrimStart().StartsWith("solid", StringComparison.OrdinalIgnoreCase) && !start.Contains('\0'))
        {
            return ReadText(DescriptionFile.Decode(bytes));
        }

        // A few bytes of padding are harmless. Room for more facets means that the count is wrong.
        if (facets >= 0 && bytes.Length - binaryLength is > 0 and < FacetBytes)
        {
            return ReadBinary(bytes[HeaderBytes..(int)binaryLength]);
        }

        throw new FormatException(facets < 0
            ? "is too short to be STL"
            : $"is no text, and has {bytes.Length} bytes where binary STL of {facets} triangles has {binaryLength}");
    }

    private static Triangle[] ReadBinary(ReadOnlySpan<byte> facets)
    {
        var triangles = new TriangleList();
        for (; !facets.IsEmpty; facets = facets[FacetBytes..])
        {
            // The first point is the normal.
            triangles.Add(new Triangle(PointAt(facets, 1), PointAt(facets, 2), PointAt(facets, 3)));
        }

        return triangles.ToArray();
    }

    private static Vector3D PointAt(ReadOnlySpan<byte> facet, int index)
    {
        ReadOnlySpan<byte> point = facet[(index * PointBytes)..];
        return new Vector3D(
            BinaryPrimitives.ReadSingleLittleEndian(point),
            BinaryPrimitives.ReadSingleLittleEndian(point[4..]),
            BinaryPrimitives.ReadSingleLittleEndian(point[8..]));
    }

    private static Triangle[] ReadText(string text)
    {
        var triangles = new TriangleList();
        List<Vector3D> corners = [];
        bool hasEnded = false;
        int number = 0;
        foreach (ReadOnlySpan<char> line in text.AsSpan().EnumerateLines())
        {
            number++;
            var words = new Words(line);
            for (ReadOnlySpan<char> word = words.Next(); !word.IsEmpty; word = words.Next())
            {
                if (Is(word, "solid") || Is(word, "endsolid"))
                {
                    // The rest of the line is a name.
                    hasEnded = Is(word, "endsolid");
                    break;
                }

                if (Is(word, "vertex"))
                {
                    hasEnded = false;
                    corners.Add(words.TryReadPoint(out Vector3D point)
                        ? point
                        : throw new FormatException($"has a vertex that is not three numbers (line {number})"));
                }
                else if (Is(word, "endfacet"))
                {
                    triangles.AddPolygon(corners.Count >= 3
                        ? corners
                        : throw new FormatException($"has a facet with fewer than three vertices (line {number})"));
                    corners.Clear();
                }
            }
        }

        return hasEnded && corners.Count == 0
            ? triangles.ToArray()
            : throw new FormatException("does not end with 'endfacet' and 'endsolid', so it may have been cut short");
    }

    private static bool Is(ReadOnlySpan<char> word, string keyword) =>
        word.Equals(keyword, StringComparison.OrdinalIgnoreCase);
}
