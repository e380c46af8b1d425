using RiskCbf.Expressions;
using RiskCbf.Risk;
using RiskCbf.Solvers;

namespace RiskCbf.Backup;

/// <summary>One limit to keep along the backup path.</summary>
/// <param name="Name">The set's name, with the face if it has several.</param>
/// <param name="H">h, in the states and then the time.</param>
/// <param name="Alpha">α</param>
/// <param name="Kappa">The margin, in standard deviations.</param>
internal sealed record PathLimit(string Name, Term H, double Alpha, double Kappa);

/// <summary>All that defines a filter with a backup policy.</summary>
internal sealed record BackupProblem
{
    public required Model Model { get; init; }

    public required Disturbance Disturbance { get; init; }

    /// <summary>The errors that were seen, if the margins adapt to them.</summary>
    public DisturbanceEstimator? Estimator { get; init; }

    public required Uncertainty Uncertainty { get; init; }

    /// <summary>For each input, a formula in the states and then the time.</summary>
    public required Term[] Policy { get; init; }

    public required PathLimit[] Limits { get; init; }

    public required InputRange Range { get; init; }

    public required double[] Weights { get; init; }

    public required double Dt { get; init; }

    /// <summary>The horizon, in steps.</summary>
    public required int Steps { get; init; }

    /// <summary>A path has the present state, the next one, and one more for each step of the horizon.</summary>
    public int Points => Steps + 2;
}
