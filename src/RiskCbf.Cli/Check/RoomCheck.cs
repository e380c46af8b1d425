using Google.OrTools.LinearSolver;
using RiskCbf.Barriers;
using RiskCbf.Numerics;
using RiskCbf.Simulation.MobileBase;
using RiskCbf.Stage.Robots;
using Barrier = RiskCbf.Barriers.Barrier;

namespace RiskCbf.Cli.Check;

/// <summary>
/// Whether any state is safe, whether any is left once the margins are taken off, and which faces add nothing.
/// </summary>
internal sealed class RoomCheck(IReadOnlyList<Barrier> barriers, FilterOptions options, Samples samples)
{
    private const int MostCuts = 200;

    // Each face takes one linear program over all the others.
    private const int MostFacesCompared = 500;

    private readonly int _n = options.Model.StateCount;

    /// <summary>Writes the gradient and returns the value of a function that must not be negative.</summary>
    private delegate double Room(double[] state, double[] gradient);

    public IEnumerable<Finding> Run()
    {
        if (Emptiness([.. barriers.Select(Inside)]) is { } basis)
        {
            yield return basis == Basis.Exact
                ? new("empty_set", FindingLevel.Error, basis,
                    $"The safe set is empty: no state is in all of {SetNames}.")
                : new("empty_set", FindingLevel.Warning, basis,
                    $"The safe set may be empty: no state was found in all of {SetNames}.");
            yield break;
        }

        if (Emptiness([.. barriers.Select(Resting)]) is { } afterMargins)
        {
            yield return new("empty_after_margins", FindingLevel.Warning, afterMargins,
                $"The safe set {(afterMargins == Basis.Exact ? "is" : "seems")} empty once the margins are taken off, "
                + "so the filter cannot meet its condition for long. Lower alpha, raise epsilon, or widen the set.");
        }

        foreach (Finding finding in RedundantFaces())
        {
            yield return finding;
        }
    }

    private string SetNames => string.Join(", ", options.SafeSets.Select(set => set.Name));

    private bool IsConcave(BarrierFunction function) => function is Face
        || (function.AsQuadric() is { } quadric && Symmetric.Eigen(quadric.Hessian().ToArray(), _n).Values is var values
            && values[^1] <= 1e-12 * Math.Abs(values[0]));

    /// <summary>The barrier itself.</summary>
    private (Room, bool) Inside(Barrier barrier) =>
        ((state, gradient) => barrier.Function.Evaluate(state, gradient), IsConcave(barrier.Function));

    /// <summary>The room that the condition leaves to a state that stays where it is.</summary>
    private (Room, bool) Resting(Barrier barrier)
    {
        // At rest the paper's bound is the exact condition, whose gradient is the true one.
        BarrierFunction kept = barrier.Condition.Function;
        Condition condition = barrier.Condition.Convexity == Convexity.Convex
            ? Condition.For(kept, options.Disturbance, barrier.Epsilon)
            : barrier.Condition;
        double[] slope = new double[_n], riskSlope = new double[_n];
        return (At, kept is Face || (barrier.Condition.Convexity == Convexity.Convex && options.StateStdDev is null));

        double At(double[] state, double[] gradient)
        {
            double room = -condition.Risk(state, riskSlope) - barrier.Alpha * kept.Evaluate(state, slope);
            room -= (1 - barrier.Alpha) * barrier.StateUncertaintyMargin(slope);
            for (int i = 0; i < _n; i++)
            {
                gradient[i] = -riskSlope[i] - barrier.Alpha * slope[i];
            }

            return room;
        }
    }

    /// <summary>
    /// Null if some state has room under all the functions. The tangents of a concave function lie above it, so if a
    /// linear program finds no room under them, there is none.
    /// </summary>
    private Basis? Emptiness((Room Function, bool Concave)[] rooms)
    {
        double[] gradient = new double[_n], point = [.. samples.Min.Zip(samples.Max, (a, b) => (a + b) / 2)];
        bool Lacks(Room room, double[] state) =>
            !(room(state, gradient) >= -LinearProgram.Tolerance * Dense.Norm(gradient));
        using var tangents = new LinearProgram(_n);
        for (int cut = 0; cut < MostCuts && point.Length > 0; cut++)
        {
            var lacking = rooms.Where(room => room.Concave && Lacks(room.Function, point)).ToList();
            if (lacking.Count == 0)
            {
                break;
            }

            foreach (var (room, _) in lacking)
            {
                double value = room(point, gradient);
                if (Dense.IsZero(gradient))
                {
                    return Basis.Exact;
                }

                tangents.Add(gradient, value - Dense.Dot(gradient, point));
            }

            (point, double depth) = tangents.Deepest();
            if (depth < -LinearProgram.Tolerance)
            {
                return Basis.Exact;
            }
        }

        return samples.States.Prepend(point)
            .Any(state => state.Length > 0 && !rooms.Any(room => Lacks(room.Function, state)))
            ? null
            : Basis.Sampled;
    }

    private IEnumerable<Finding> RedundantFaces()
    {
        using var program = new LinearProgram(_n);
        List<(string Name, Face Face, Constraint Row)> faces =
        [
            .. from barrier in barriers
               let face = barrier.Function as Face
               where face is not null
               select (barrier.Name, face, program.Add(face.Normal, face.Offset)),
        ];
        if (faces.Count > MostFacesCompared)
        {
            yield return new("not_checked", FindingLevel.Note, Basis.Exact,
                $"Redundancy is not checked for more than {MostFacesCompared} faces.");
            yield break;
        }

        // From the last, so that of two equal faces the first is the one that stays.
        foreach (var (name, face, row) in Enumerable.Reverse(faces))
        {
            double bound = row.Lb();
            row.SetLb(bound - 1);
            if (program.Lowest(face.Normal) is { } lowest && face.Value(lowest) >= -1e-9 * Dense.Norm(face.Normal))
            {
                row.SetLb(double.NegativeInfinity);
                yield return new("redundant_face", FindingLevel.Note, Basis.Exact,
                    $"The face {name} is redundant: the other faces imply it. Its condition may still "
                    + "act on commands.");
            }
            else
            {
                row.SetLb(bound);
            }
        }
    }
}
