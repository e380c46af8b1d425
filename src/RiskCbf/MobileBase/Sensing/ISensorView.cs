namespace RiskCbf.MobileBase;

/// <summary>What a reading says of one place.</summary>
internal enum Sighting
{
    /// <summary>No beam went there, or the place is too near or too far to be measured.</summary>
    OutOfView,

    /// <summary>There is a return at the place.</summary>
    Occupied,

    /// <summary>Something nearer is in the way.</summary>
    Hidden,

    /// <summary>A beam passed through the place.</summary>
    Free,

    /// <summary>The beams there failed, or found no echo. The driver does not say which.</summary>
    Unknown,

    /// <summary>A depth camera has no point there, although it has measured points as near in that direction.</summary>
    Empty,
}

/// <summary>A place to look at, in odometry's frame, with its height in the base's.</summary>
/// <param name="X">In odometry's frame.</param>
/// <param name="Y">In odometry's frame.</param>
/// <param name="Z">In the base's frame.</param>
/// <param name="Tolerance">A return within this distance is at the place.</param>
/// <param name="Width">
/// The beam that points at it passes through it if it comes within this distance. If it is infinite, a neighbour may
/// stand in for that beam.
/// </param>
internal readonly record struct Place(double X, double Y, double Z, double Tolerance, double Width)
{
    /// <summary>How far odometry may have carried it off.</summary>
    public double Uncertainty { get; init; }

    /// <summary>Whether what was seen there is no wider than one beam.</summary>
    public bool IsNarrow { get; init; }
}

/// <summary>One reading of a sensor, as something that can confirm or clear an earlier return.</summary>
internal interface ISensorView
{
    /// <param name="place">Where to look.</param>
    /// <param name="beam">If the place is occupied, the beam that has a return there.</param>
    Sighting Look(in Place place, out int beam);
}
