using RiskCbf.Arm.Collision;
using RiskCbf.Arm.Motion;
using RiskCbf.Solvers;

namespace RiskCbf.Arm;

/// <summary>What an <see cref="ArmFilter"/> needs besides the options that every filter has.</summary>
internal sealed record ArmOptions
{
    /// <summary>The least and greatest velocity of each joint. Zero lies between them.</summary>
    public required InputRange SpeedLimits { get; init; }

    public required Braking Braking { get; init; }

    /// <summary>True under velocity commands, and false under position commands.</summary>
    public required bool ErrorsAccumulate { get; init; }

    /// <summary>Null if there is no collision set.</summary>
    public ArmGeometry? Geometry { get; init; }

    public ArmCorrection Correction { get; init; } = ArmCorrection.Nearest;

    /// <summary>Whether an arm inside a margin moves out by itself. It never does with a scaled command.</summary>
    public bool Retreats { get; init; } = true;
}
