using RiskCbf.Barriers;
using RiskCbf.Numerics;
using RiskCbf.Stage;
using RiskCbf.Stage.Robots;
using Barrier = RiskCbf.Barriers.Barrier;

namespace RiskCbf.Cli.Check;

/// <summary>
/// Whether any state is safe, and whether any is left once the margins are taken off. It uses Kelley's cutting planes:
/// the tangents of a concave function lie above it, so if no point is under them all, there is none.
/// </summary>
internal sealed class EmptySetCheck(CheckedSets sets, Samples samples)
{
    private const int MostCuts = 200;
    private const int MostStatesStepped = 200;

    private readonly FilterOptions _options = sets.Setup.Options;
    private readonly int _states = sets.Setup.Model.StateCount;

    /// <summary>Writes the gradient and returns the value of a function that must not be negative.</summary>
    private delegate double Slack(double[] state, double[] gradient);

    public Finding? WithoutMargins()
    {
        string names = string.Join(", ", sets.Names);
        return Emptiness([.. sets.Limits.Select(Inside)]) switch
        {
            Basis.Exact => new("empty_set", FindingLevel.Error, Basis.Exact,
                $"The safe set is empty: no state is in all of {names}."),
            Basis.Sampled => new("empty_set", FindingLevel.Warning, Basis.Sampled,
                $"The safe set may be empty: no state was found in all of {names}."),
            _ => null,
        };
    }

    public IEnumerable<Finding> WithMargins()
    {
        Basis? emptiness =
            sets.Barriers.Count > 0 ? Emptiness([.. sets.Barriers.Select(AtRest)]) : EmptinessByStepping();
        if (emptiness is { } basis)
        {
            yield return new("empty_after_margins", FindingLevel.Warning, basis,
                $"The safe set {(basis == Basis.Exact ? "is" : "seems")} empty once the margins are taken off, "
                + "so the filter cannot meet its condition for long. Lower alpha, raise epsilon, or widen the set.");
        }
    }

    private static bool IsViolated(Constraint constraint, double[] state)
    {
        var gradient = new double[state.Length];
        bool holds = constraint.Slack(state, gradient) >= -LinearProgram.Tolerance * Dense.Norm(gradient);
        return !holds;
    }

    private bool IsConcave(BarrierFunction function)
    {
        if (function is Face)
        {
            return true;
        }

        if (function.AsQuadric() is not { } quadric)
        {
            return false;
        }

        double[] eigenvalues = Symmetric.Eigen(quadric.Hessian().ToArray(), _states).Values;
        return eigenvalues[^1] <= 1e-12 * Math.Abs(eigenvalues[0]);
    }

    private Constraint Inside(Limit limit) =>
        new((state, gradient) => limit.Function.Evaluate(state, gradient), IsConcave(limit.Function));

    /// <summary>The slack of the condition for a state that stays where it is.</summary>
    private Constraint AtRest(Barrier barrier)
    {
        // At rest the paper's bound is the exact condition, whose gradient is the true one.
        BarrierFunction h = barrier.Condition.Function;
        bool isConvex = barrier.Condition.Convexity == Convexity.Convex;
        Condition condition = isConvex ? Condition.For(h, barrier.Disturbance, barrier.Epsilon) : barrier.Condition;
        var gradientOfH = new double[_states];
        var gradientOfRisk = new double[_states];
        return new Constraint(SlackAt, IsConcave: h is Face || (isConvex && _options.StateStdDev is null));

        double SlackAt(double[] state, double[] gradient)
        {
            double slack = -condition.Risk(state, gradientOfRisk) - barrier.Alpha * h.Evaluate(state, gradientOfH);
            for (int i = 0; i < _states; i++)
            {
                gradient[i] = -gradientOfRisk[i] - barrier.Alpha * gradientOfH[i];
            }

            return slack - (1 - barrier.Alpha) * barrier.StateUncertaintyMargin(gradientOfH);
        }
    }

    /// <summary>For a robot whose margins are its own: whether it finds any state at which it has them.</summary>
    private Basis? EmptinessByStepping()
    {
        var stage = new LockstepStage(sets.Setup);
        var zero = new double[_options.Model.InputCount];
        IEnumerable<double[]> safeStates = samples.States.Prepend(samples.Center).Where(sets.Contains);
        foreach (double[] state in safeStates.Take(MostStatesStepped))
        {
            stage.Reset();
            FilterResult result = stage.Step(state, zero).Result;
            if (result.Status != StepStatus.Relaxed && !(result.H < 0))
            {
                return null;
            }
        }

        return Basis.Sampled;
    }

    /// <summary>Null if a state meets all the constraints, and otherwise what the verdict rests on.</summary>
    private Basis? Emptiness(Constraint[] constraints)
    {
        var gradient = new double[_states];
        double[] point = samples.Center;
        using var tangents = new LinearProgram(_states);
        for (int cut = 0; cut < MostCuts && point.Length > 0; cut++)
        {
            Constraint[] violated = [.. constraints.Where(each => each.IsConcave && IsViolated(each, point))];
            if (violated.Length == 0)
            {
                break;
            }

            foreach (Constraint constraint in violated)
            {
                double value = constraint.Slack(point, gradient);
                if (Dense.IsZero(gradient))
                {
                    // It is negative even at its maximum.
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

        IEnumerable<double[]> candidates = point.Length > 0 ? samples.States.Prepend(point) : samples.States;
        bool anyFits = candidates.Any(state => !constraints.Any(constraint => IsViolated(constraint, state)));
        return anyFits ? null : Basis.Sampled;
    }

    private sealed record Constraint(Slack Slack, bool IsConcave);
}
