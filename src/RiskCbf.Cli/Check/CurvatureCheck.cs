using RiskCbf.Barriers;
using RiskCbf.Numerics;
using RiskCbf.Stage.Robots;

namespace RiskCbf.Cli.Check;

/// <summary>Tries to refute the <c>curvature</c> that a user states for a formula.</summary>
internal static class CurvatureCheck
{
    // The shares of the way to another state over which chords are tried.
    private static readonly double[] ChordLengths = [1, 0.2, 0.04];

    public static Finding Run(Limit limit, Model model, Samples samples)
    {
        BarrierFunction h = limit.Function;
        string setting = $"{limit.Set}.curvature";
        if (h.AsQuadric() is not null)
        {
            return new("curvature_holds", FindingLevel.Note, Basis.Exact,
                $"{setting} holds everywhere, since h is quadratic or linear.");
        }

        double mostNeeded = double.NegativeInfinity;
        double[] worstState = [];
        foreach (var (index, sample) in samples.States.Index())
        {
            // The disturbance is unbounded, so the bound must hold outside the set too.
            double[] state = index % 2 == 0 ? sample : samples.Draw(width: 3);
            double share = ChordLengths[index % ChordLengths.Length];
            double[] chord = [.. state.Zip(samples.Draw(width: 1), (from, to) => (to - from) * share)];
            double needed = Math.Max(NeededAt(h, state), NeededAlong(h, state, chord));
            if (needed > mostNeeded)
            {
                mostNeeded = needed;
                worstState = state;
            }
        }

        double stated = h.Curvature[0];
        if (mostNeeded > stated * (1 + 1e-6) + 1e-9)
        {
            return new("curvature_refuted", FindingLevel.Error, Basis.Exact,
                $"{setting} is {stated}, but h needs at least {mostNeeded:g6} near {model.Describe(worstState)}.",
                worstState);
        }

        return new("curvature_holds", FindingLevel.Note, Basis.Sampled,
            $"{setting} of {stated} was not refuted: the most that h needed at {samples.States.Count} states "
            + $"is {mostNeeded:g6}.");
    }

    private static double NeededAt(BarrierFunction h, double[] x)
    {
        if (!double.IsFinite(h.Value(x)) || !Dense.IsFinite(h.Hessian()))
        {
            return 0;
        }

        return Math.Max(-Symmetric.Eigen(h.Hessian().ToArray(), x.Length).Values[0], 0);
    }

    /// <summary>
    /// The least σ with <c>h(x + d) ≥ h(x) + ∇h'd − σ‖d‖²/2</c>. This finds the kinks that a Hessian does not show.
    /// </summary>
    private static double NeededAlong(BarrierFunction h, double[] x, double[] d)
    {
        var gradient = new double[x.Length];
        double atEnd = h.Value([.. x.Zip(d, (start, change) => start + change)]);
        double atStart = h.Evaluate(x, gradient);
        double rise = Dense.Dot(gradient, d);
        double rounding = 1e-10 * (Math.Abs(atStart) + Math.Abs(rise) + Math.Abs(atEnd));
        double needed = 2 * (atStart + rise - atEnd - rounding) / Dense.Dot(d, d);
        return double.IsFinite(needed) ? needed : 0;
    }
}
