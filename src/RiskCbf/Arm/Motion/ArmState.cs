namespace RiskCbf.Arm.Motion;

/// <summary>What is known of an arm at the start of a step. All of it is finite, unless stated.</summary>
internal readonly ref struct ArmState
{
    /// <summary>Where the commanded joints are now.</summary>
    public required ReadOnlySpan<double> Position { get; init; }

    /// <summary>Where a velocity of zero takes them: where they are, or the last position command.</summary>
    public required ReadOnlySpan<double> Origin { get; init; }

    /// <summary>The velocity of the last command.</summary>
    public required ReadOnlySpan<double> Velocity { get; init; }

    /// <summary>
    /// Where the passive joints are. NaN for one that is not known, whose whole range is then covered.
    /// </summary>
    public ReadOnlySpan<double> Passive { get; init; }

    /// <summary>For how many seconds the new velocity is followed.</summary>
    public required double Period { get; init; }

    /// <summary>The seconds since the last command, in which the velocity may have changed.</summary>
    public required double Elapsed { get; init; }

    /// <summary>How many steps ago the position was measured.</summary>
    public double Age { get; init; }
}
