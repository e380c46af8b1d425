using RiskCbf.Numerics;

namespace RiskCbf.Barriers;

/// <summary>
/// Handles a barrier that the input cannot reach in one step, such as a limit on a position under a force. Its
/// condition then restricts the state alone: <c>ψ(x) = −R[−h(f(x) + w)] − αh(x) ≥ 0</c>. So ψ takes the place of h,
/// again and again, until the input appears.
/// </summary>
/// <remarks>
/// A condition on ψ needs a bound on ψ's curvature. That is known when h is at most quadratic and the states that it
/// depends on move linearly. Anything else is refused.
/// </remarks>
internal static class Lookahead
{
    /// <summary>Returns h and each function that takes its place, up to the one that the input reaches.</summary>
    public static List<BarrierFunction> Stages(BarrierDefinition barrier, SetContext context, string set)
    {
        ModelStructure model = context.Model.Structure;
        BarrierFunction function = barrier.Function;
        List<BarrierFunction> stages = [function];
        for (int steps = 0; !function.Directions().Any(model.InputMoves); steps++)
        {
            string refusal = $"cannot be enforced: the input does not reach {barrier.Name} in "
                + (steps == 0 ? "one step" : $"{steps + 1} steps");
            Require.That(steps < context.Model.StateCount && !function.Directions().All(v => Dense.IsZero(v)), set,
                $"cannot be enforced: the input never reaches {barrier.Name}, in one step or in any number. "
                + "Check the model's input terms, or take this limit out");
            Quadric h = function.AsQuadric() ?? throw new FilterConfigurationException(set,
                $"{refusal}, and looking further ahead is sound only for an h that is linear or quadratic. "
                + "Write the limit that way, or give h a term in a state that the input moves, such as a velocity");
            int curved = model.FirstNonlinearState(h.Directions());
            Require.That(curved < 0, set,
                $"{refusal}, and looking further ahead is not sound, because the next value of "
                + $"'{context.Model.StateNames[Math.Max(curved, 0)]}' is not linear in the state. "
                + "Use a set of type expression whose h has a term in a state that the input moves, "
                + "such as a velocity");
            function = Lift(h, model, context).Simplest();
            stages.Add(function);
        }

        return stages;
    }

    /// <summary>ψ for an affine h, and a quadratic lower bound on ψ for a quadratic h.</summary>
    private static Quadric Lift(Quadric h, ModelStructure model, SetContext context)
    {
        int n = h.Center.Length;
        Quadric guaranteed = LowerTail(h, context.Disturbance, context.Epsilon);
        double[] a = [.. model.A.Select(value => double.IsNaN(value) ? 0 : value)];
        double[] next = new double[n], gradient = new double[n], slope = new double[n], hessian = new double[n * n];
        Dense.Multiply(a, h.Center, next);
        Dense.AddScaled(next, 1, model.C);
        Dense.AddScaled(next, 1, context.Disturbance.Mean);

        double height = guaranteed.Evaluate(next, gradient) - context.Alpha * h.Height;
        Dense.MultiplyTransposed(a, gradient, slope);
        Dense.AddScaled(slope, -context.Alpha, h.Slope);
        Dense.AddCongruence(hessian, 1, guaranteed.Hessian(), a, n);
        Dense.AddScaled(hessian, -context.Alpha, h.Hessian());
        return new Quadric(hessian, slope, height, h.Center);
    }

    /// <summary>
    /// A quadratic in z that is at most <c>−R[−h(z + w)]</c>. The risk of the linear term is κs, with s the spread
    /// along ∇h(z), and <c>s ≤ (s²/s₀ + s₀)/2</c> for any s₀ > 0. The s₀ used is about that on the set's boundary.
    /// </summary>
    private static Quadric LowerTail(Quadric h, Disturbance disturbance, double epsilon)
    {
        int n = h.Center.Length;
        double[] hessian = h.Hessian().ToArray(), slope = [.. h.Slope];
        double height =
            h.Height - new QuadraticRisk(Dense.Scaled(0.5, h.Curvature), disturbance, epsilon).Of(new double[n]);
        double atCenter = disturbance.Spread(h.Slope),
            typical = Dense.IsZero(hessian) ? atCenter : TypicalSpread(h, disturbance);
        if (typical > 0)
        {
            double kappa = WorstCaseCvar.Kappa(epsilon), weight = kappa / typical;
            double[] pushed = new double[n], turned = new double[n];
            Dense.Multiply(disturbance.Covariance, h.Slope, pushed);
            Dense.Multiply(h.Hessian(), pushed, turned);
            Dense.AddScaled(slope, -weight, turned);
            Dense.AddCongruence(hessian, -weight, disturbance.Covariance, h.Hessian(), n);
            height -= (weight * atCenter * atCenter + kappa * typical) / 2;
        }

        return new Quadric(hessian, slope, height, h.Center);
    }

    private static double TypicalSpread(Quadric h, Disturbance disturbance)
    {
        int n = h.Center.Length;
        double[] hessian = h.Hessian().ToArray(), top = new double[n], gradient = new double[n];
        double rounding = 1e-12 * hessian.Max(Math.Abs);
        Dense.Multiply(Symmetric.Map(hessian, n, v => Math.Abs(v) > rounding ? -1 / v : 0), h.Slope, top);
        Dense.AddScaled(top, 1, h.Center);
        double depth = Math.Abs(h.Evaluate(top, gradient));

        var whitened = new double[n * n];
        Dense.AddCongruence(whitened, 1, Symmetric.Map(hessian, n, Math.Abs), disturbance.Factor, n);
        double stiffest = Math.Max(Symmetric.Eigen(whitened, n).Values[^1], 0);
        return Math.Sqrt(2 * Math.Max(depth, stiffest) * stiffest) + disturbance.Spread(gradient);
    }
}
