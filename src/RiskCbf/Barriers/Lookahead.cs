using RiskCbf.Models;
using RiskCbf.Numerics;
using RiskCbf.Risk;

namespace RiskCbf.Barriers;

/// <summary>
/// Builds a high-order control barrier function for an h of relative degree above one, such as a limit on a position
/// under a force. The input cannot reach such an h in one step, so its condition restricts the state alone:
/// <c>ψ(x) = −R[−h(f(x) + w)] − αh(x) ≥ 0</c>. Then ψ takes the place of h, again and again, until the input appears.
/// </summary>
/// <remarks>
/// A condition on ψ needs a bound on ψ's curvature. That is known when h is at most quadratic and the states that it
/// depends on move linearly. Anything else is refused.
/// </remarks>
internal static class Lookahead
{
    // An eigenvalue below this fraction of the Hessian's largest element counts as zero.
    private const double Rounding = 1e-12;

    /// <summary>Returns h and each function that takes its place, up to the one that the input reaches.</summary>
    public static List<BarrierFunction> Chain(BarrierDefinition barrier, SetContext context, string set)
    {
        BarrierFunction function = barrier.Function;
        List<BarrierFunction> chain = [function];
        while (!function.GradientSpan().Any(context.Model.Structure.InputActsAlong))
        {
            Quadric h = RequireSoundLookahead(function, chain.Count, context.Model, barrier.Name, set);
            function = NextInChain(h, context).Simplify();
            chain.Add(function);
        }

        return chain;
    }

    /// <summary>Returns the function as a quadric, or refuses to look further than the given steps.</summary>
    private static Quadric RequireSoundLookahead(
        BarrierFunction function, int steps, Model model, string barrier, string set)
    {
        bool isConstant = function.GradientSpan().All(direction => Dense.IsZero(direction));
        Require.That(steps <= model.StateCount && !isConstant, set,
            $"cannot be enforced: the input never reaches {barrier}, in one step or in any number. "
            + "Check the model's input terms, or take this limit out");

        string horizon = steps == 1 ? "one step" : $"{steps} steps";
        string refusal = $"cannot be enforced: the input does not reach {barrier} in {horizon}";
        Quadric? h = function.AsQuadric();
        if (h is null)
        {
            throw new FilterConfigurationException(set,
                $"{refusal}, and looking further ahead is sound only for an h that is linear or quadratic "
                + "and does not move. Give backup.policy, write the limit that way, or give h a term in a state that "
                + "the input moves, such as a velocity");
        }

        if (model.Structure.FirstNonlinearState(h.GradientSpan()) is { } state)
        {
            throw new FilterConfigurationException(set,
                $"{refusal}, and looking further ahead is not sound, because the next value of "
                + $"'{model.StateNames[state]}' is not linear in the state. "
                + "Give backup.policy, or use a set of type expression whose h has a term in a state that the input "
                + "moves, such as a velocity");
        }

        return h;
    }

    /// <summary>ψ for an affine h, and a quadratic lower bound on ψ for a quadratic h.</summary>
    private static Quadric NextInChain(Quadric h, SetContext context)
    {
        int n = h.Center.Length;
        ModelStructure model = context.Model.Structure;
        Quadric guaranteed = GuaranteedValue(h, context.Disturbance, context.Epsilon);

        // The rows that are not linear belong to states that h does not depend on.
        double[] a = [.. model.A.Select(value => double.IsNaN(value) ? 0 : value)];
        double[] nextCenter = Dense.Product(a, h.Center);
        Dense.AddScaled(nextCenter, 1, model.C);
        Dense.AddScaled(nextCenter, 1, context.Disturbance.Mean);

        var gradient = new double[n];
        double height = guaranteed.Evaluate(nextCenter, gradient) - context.Alpha * h.Height;

        var slope = new double[n];
        Dense.MultiplyTransposed(a, gradient, slope);
        Dense.AddScaled(slope, -context.Alpha, h.Slope);

        double[] hessian = Dense.Congruence(guaranteed.Hessian(), a, n);
        Dense.AddScaled(hessian, -context.Alpha, h.Hessian());
        return new Quadric(hessian, slope, height, h.Center);
    }

    /// <summary>
    /// A quadratic in z that is at most <c>−R[−h(z + w)]</c>. The risk of the linear term is κs, with s the standard
    /// deviation along ∇h(z), and <c>s ≤ (s²/s₀ + s₀)/2</c> for any s₀ > 0. The s₀ used is about s on the boundary.
    /// </summary>
    private static Quadric GuaranteedValue(Quadric h, Disturbance disturbance, double epsilon)
    {
        int n = h.Center.Length;
        double[] hessian = h.Hessian().ToArray();
        double[] slope = [.. h.Slope];
        var curvatureRisk = new QuadraticRisk(Dense.Scaled(0.5, h.Curvature), disturbance, epsilon);
        double height = h.Height - curvatureRisk.Evaluate(new double[n]);

        double stddevAtCenter = disturbance.StdDevAlong(h.Slope);
        double s0 = Dense.IsZero(hessian) ? stddevAtCenter : StdDevNearBoundary(h, disturbance);
        if (s0 > 0)
        {
            // Subtracts κ(s²/s₀ + s₀)/2, where s² = ∇h'Σ∇h is a quadratic in z.
            double kappa = WorstCaseCvar.Kappa(epsilon);
            double weight = kappa / s0;
            double[] covarianceTimesSlope = Dense.Product(disturbance.Covariance, h.Slope);
            Dense.AddScaled(slope, -weight, Dense.Product(h.Hessian(), covarianceTimesSlope));
            Dense.AddCongruence(hessian, -weight, disturbance.Covariance, h.Hessian(), n);
            height -= (weight * stddevAtCenter * stddevAtCenter + kappa * s0) / 2;
        }

        return new Quadric(hessian, slope, height, h.Center);
    }

    private static double StdDevNearBoundary(Quadric h, Disturbance disturbance)
    {
        int n = h.Center.Length;
        double[] hessian = h.Hessian().ToArray();
        double tolerance = Rounding * hessian.Max(Math.Abs);
        double[] negatedInverse = Symmetric.Map(hessian, n, value => Math.Abs(value) > tolerance ? -1 / value : 0);
        double[] vertex = Dense.Product(negatedInverse, h.Slope);
        Dense.AddScaled(vertex, 1, h.Center);

        var gradient = new double[n];
        double depth = Math.Abs(h.Evaluate(vertex, gradient));
        double[] whitened = Dense.Congruence(Symmetric.Map(hessian, n, Math.Abs), disturbance.Factor, n);
        double curvature = Math.Max(Symmetric.LargestEigenvalue(whitened, n), 0);
        return Math.Sqrt(2 * Math.Max(depth, curvature) * curvature) + disturbance.StdDevAlong(gradient);
    }
}
