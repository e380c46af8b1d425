namespace RiskCbf.Solvers;

internal enum SolverStatus
{
    /// <summary>The point is the optimum, to rounding.</summary>
    Solved,

    /// <summary>A nonnegative combination of the rows proves that no point meets them all.</summary>
    Infeasible,

    /// <summary>The bound on the work was reached. Nothing is known about feasibility.</summary>
    IterationLimit,

    /// <summary>A number was not finite, in the problem or on the way.</summary>
    NumericalFailure,
}
