using Google.OrTools.LinearSolver;
using RiskCbf.Numerics;

namespace RiskCbf.Cli.Check;

/// <summary>
/// The points with <c>normal · x + offset ≥ 0</c> for each of some planes, as OR-Tools' GLOP sees them.
/// </summary>
internal sealed class LinearProgram : IDisposable
{
    /// <summary>Distances below this are within GLOP's own tolerances, and prove nothing.</summary>
    public const double Tolerance = 1e-7;

    private readonly Solver _solver = Solver.CreateSolver("GLOP");
    private readonly Variable[] _x;

    // How far the point is inside every plane. It is held at zero except while Deepest looks for its greatest value.
    private readonly Variable _depth;

    public LinearProgram(double[] min, double[] max)
    {
        _x = [.. min.Select((_, i) => _solver.MakeNumVar(min[i], max[i], $"x{i}"))];
        _depth = _solver.MakeNumVar(0, 0, "depth");
    }

    public LinearProgram(int dimension)
        : this(
            [.. Enumerable.Repeat(double.NegativeInfinity, dimension)],
            [.. Enumerable.Repeat(double.PositiveInfinity, dimension)])
    {
    }

    /// <summary>
    /// Adds a plane, scaled to a unit normal. Its lower bound is then minus its distance from the origin.
    /// </summary>
    public Constraint Add(ReadOnlySpan<double> normal, double offset)
    {
        double length = Dense.Norm(normal) is > 0 and var norm ? norm : 1;
        Constraint row = _solver.MakeConstraint(-offset / length, double.PositiveInfinity);
        row.SetCoefficient(_depth, -1);
        for (int i = 0; i < _x.Length; i++)
        {
            row.SetCoefficient(_x[i], Math.Abs(normal[i]) > 1e-12 * length ? normal[i] / length : 0);
        }

        return row;
    }

    /// <summary>The point with the least <c>direction · x</c>, or null if there is none or the solver failed.</summary>
    public double[]? Lowest(double[] direction)
    {
        _depth.SetBounds(0, 0);
        return Minimise([.. _x.Zip(direction)]);
    }

    /// <summary>
    /// The point that is furthest inside, up to 1. The depth is negative if the set is empty, and NaN on failure.
    /// </summary>
    public (double[] Point, double Depth) Deepest()
    {
        _depth.SetBounds(double.NegativeInfinity, 1);
        return Minimise((_depth, -1)) is { } point ? (point, _depth.SolutionValue()) : ([], double.NaN);
    }

    public void Dispose() => _solver.Dispose();

    private double[]? Minimise(params (Variable Variable, double Cost)[] costs)
    {
        _solver.Objective().Clear();
        Array.ForEach(costs, each => _solver.Objective().SetCoefficient(each.Variable, each.Cost));
        return _solver.Solve() == Solver.ResultStatus.OPTIMAL
            ? [.. _x.Select(variable => variable.SolutionValue())]
            : null;
    }
}
