namespace RiskCbf;

/// <summary>What the filter does when no input within the limits meets the condition.</summary>
public sealed class InfeasibilityPolicy
{
    private InfeasibilityPolicy(double? rho) => Rho = rho;

    /// <summary>
    /// Meets the condition whenever that is possible. Otherwise makes the largest violation, measured as a distance
    /// between states, as small as the limits allow, then the next largest, and so on, and takes the nearest such
    /// input.
    /// </summary>
    public static InfeasibilityPolicy LeastViolation { get; } = new(null);

    internal double? Rho { get; }

    /// <summary>
    /// The paper's policy: minimises <c>‖u − nominal‖² + ρδ</c>, with one slack δ ≥ 0 for all barriers, in the units
    /// of h. With a small ρ it gives safety away even when it need not.
    /// </summary>
    /// <param name="rho">The price of the slack, greater than zero.</param>
    public static InfeasibilityPolicy Penalty(double rho) => new(Require.Positive(rho, "infeasible.rho"));
}
