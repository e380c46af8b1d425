using System.Collections.Concurrent;
using RiskCbf.Arm.Geometry;

namespace RiskCbf.Stage.Robots.Arm.Meshes;

/// <summary>One version of a mesh file, at one scale.</summary>
internal sealed record MeshSource(string Path, Vector3D Scale, (long Length, long Modified) Version)
{
    public const int MaxMebibytes = 256;

    /// <summary>In metres. A mesh beyond this is nearly always one in millimetres that lacks its scale.</summary>
    public const double MaxSize = 30;

    private const double MaxCoordinate = 1000;
    private const int MaxCached = 1024;

    // Each change of a live parameter builds the filter again, and must not wait for the meshes.
    private static readonly ConcurrentDictionary<MeshSource, ConvexHull[]> Cache = new();

    /// <param name="path">A file that exists.</param>
    /// <param name="scale">A factor for each axis.</param>
    public static MeshSource At(string path, Vector3D scale) =>
        new(System.IO.Path.GetFullPath(path), scale, InputFile.VersionOf(path));

    /// <summary>Prepares many files side by side, so that <see cref="Pieces"/> need not wait.</summary>
    public static void Prepare(IEnumerable<MeshSource> files)
    {
        try
        {
            MeshSource[] missing = [.. files.Distinct().Where(file => !Cache.ContainsKey(file))];
            if (missing.Length > 1)
            {
                Parallel.ForEach(Partitioner.Create(missing, loadBalance: true), file => file.Pieces());
            }
        }
        catch (AggregateException error) when (error.InnerExceptions.All(inner => inner is InputException))
        {
            // Pieces reports the first bad file again, in the order of the URDF.
        }
    }

    /// <summary>The triangles in a file's content. The file's ending names its format.</summary>
    /// <exception cref="InputException">The content is bad.</exception>
    public static Triangle[] Parse(string path, ReadOnlySpan<byte> content, Vector3D scale)
    {
        try
        {
            if (content.StartsWith("version https://git-lfs"u8))
            {
                throw new FormatException("is only a pointer of Git LFS; run 'git lfs pull'");
            }

            Triangle[] triangles = System.IO.Path.GetExtension(path).ToLowerInvariant() switch
            {
                ".stl" => StlReader.Read(content),
                ".obj" => ObjReader.Read(content),
                ".dae" => ColladaReader.Read(content),
                _ => throw new FormatException("must be STL (.stl), OBJ (.obj) or COLLADA (.dae)"),
            };
            return Scaled(triangles, scale);
        }
        catch (FormatException error)
        {
            throw new InputException($"{path}: the mesh {error.Message}", error);
        }
    }

    /// <summary>The convex pieces that cover the mesh.</summary>
    /// <exception cref="InputException">The file is bad.</exception>
    public ConvexHull[] Pieces()
    {
        if (Cache.Count > MaxCached)
        {
            Cache.Clear();
        }

        return Cache.GetOrAdd(this, file => file.Decompose());
    }

    private static Triangle[] Scaled(Triangle[] triangles, Vector3D scale)
    {
        Bounds bounds = Bounds.Empty;
        foreach (ref Triangle triangle in triangles.AsSpan())
        {
            triangle = new Triangle(triangle.A.Scaled(scale), triangle.B.Scaled(scale), triangle.C.Scaled(scale));
            if (!double.IsFinite(triangle.Center.Length))
            {
                throw new FormatException("has a vertex that is not finite");
            }

            bounds = bounds.Including(triangle.Bounds);
        }

        if (bounds.Size.Length > MaxSize || bounds.Center.Length > MaxCoordinate)
        {
            throw new FormatException($"is {bounds.Size.Length:G3} m across and {bounds.Center.Length:G3} m from its "
                + $"origin, and the limits are {MaxSize} and {MaxCoordinate} m. A mesh in mm needs a scale of 0.001");
        }

        return triangles;
    }

    private ConvexHull[] Decompose() =>
        ConvexDecomposition.Of(Parse(Path, DescriptionFile.ReadBytes(Path, MaxMebibytes), Scale))
        ?? throw new InputException(
            $"{Path}: the mesh needs more than {ConvexDecomposition.MaxPieces} convex pieces; check its scale, "
            + "or use a simpler one for collisions");
}
