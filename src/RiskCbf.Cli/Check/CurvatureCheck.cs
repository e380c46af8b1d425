using RiskCbf.Barriers;
using RiskCbf.Numerics;
using RiskCbf.Stage.Robots;
using Barrier = RiskCbf.Barriers.Barrier;

namespace RiskCbf.Cli.Check;

/// <summary>Tries to refute the <c>curvature</c> that a user states for a formula.</summary>
internal static class CurvatureCheck
{
    public static Finding Run(Barrier barrier, Model model, Samples samples)
    {
        double stated = barrier.Function.Curvature[0];
        string setting = $"{barrier.Set}.curvature";
        if (barrier.Function.AsQuadric() is not null)
        {
            return new(
                "curvature_holds",
                FindingLevel.Note,
                Basis.Exact,
                $"{setting} holds everywhere, since h is quadratic or linear.");
        }

        // The disturbance is unbounded, so the bound must hold outside the set too.
        var (state, needed) = samples.States
            .Select((each, k) => k % 2 == 0 ? each : samples.Draw(3))
            .Select((each, k) => (each, Math.Max(
                AtPoint(barrier.Function, each), AlongChord(barrier.Function, each, samples.Draw(1), k))))
            .MaxBy(each => each.Item2);
        return needed > stated * (1 + 1e-6) + 1e-9
            ? new("curvature_refuted", FindingLevel.Error, Basis.Exact,
                $"{setting} is {stated}, but h needs at least {needed:g6} near {Printing.Named(model, state)}.", state)
            : new("curvature_holds", FindingLevel.Note, Basis.Sampled,
                $"{setting} of {stated} was not refuted: the most that h needed at {samples.States.Count} states "
                + $"is {needed:g6}.");
    }

    private static double AtPoint(BarrierFunction h, double[] x) =>
        double.IsFinite(h.Value(x)) && Dense.IsFinite(h.Hessian())
            ? Math.Max(-Symmetric.Eigen(h.Hessian().ToArray(), x.Length).Values[0], 0)
            : 0;

    /// <summary>
    /// The least σ with <c>h(y) ≥ h(x) + ∇h'd − σ‖d‖²/2</c>. This finds the kinks that a Hessian does not show.
    /// </summary>
    private static double AlongChord(BarrierFunction h, double[] x, double[] towards, int k)
    {
        double[] d = [.. x.Zip(towards, (a, b) => (b - a) * Math.Pow(0.2, k % 3))], slope = new double[x.Length];
        double there = h.Value([.. x.Zip(d, (a, b) => a + b)]), here = h.Evaluate(x, slope), rise = Dense.Dot(slope, d);
        double shortfall = here + rise - there - 1e-10 * (Math.Abs(here) + Math.Abs(rise) + Math.Abs(there));
        return 2 * shortfall / Dense.Dot(d, d) is var needed && double.IsFinite(needed) ? needed : 0;
    }
}
