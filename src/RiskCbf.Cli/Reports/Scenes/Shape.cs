namespace RiskCbf.Cli.Reports.Scenes;

/// <summary>How a shape's points are drawn.</summary>
internal enum Stroke
{
    /// <summary>Each by itself.</summary>
    Dots,

    /// <summary>As one line through all.</summary>
    Line,

    /// <summary>As one line for every two.</summary>
    Segments,
}

/// <summary>What shapes of one name have in common. It is an entry of the scene's legend.</summary>
internal sealed record Layer(string Name, Stroke Stroke, string Color);

/// <summary>
/// Points in space, packed for a page. Each coordinate is the lowest one plus a 16-bit multiple of the resolution,
/// which is half a millimetre for a scan 30 m across.
/// </summary>
/// <param name="Layer">Its name and look.</param>
/// <param name="Origin">The lowest x, y and z, in metres. It has no z if that is zero throughout.</param>
/// <param name="Resolution">In metres.</param>
/// <param name="Points">As many little-endian numbers for each point as the origin has.</param>
internal sealed record Shape(Layer Layer, double[] Origin, double Resolution, byte[] Points);
