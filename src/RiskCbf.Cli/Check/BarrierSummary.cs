using RiskCbf.Barriers;
using RiskCbf.Numerics;
using RiskCbf.Stage.Robots;
using Barrier = RiskCbf.Barriers.Barrier;

namespace RiskCbf.Cli.Check;

/// <summary>
/// What one barrier costs. For a curved one, the figures are those of the sampled place that costs most.
/// </summary>
/// <param name="Name">The barrier.</param>
/// <param name="Basis">Exact for a face.</param>
/// <param name="StepsAhead">In how many steps the input reaches it.</param>
/// <param name="Margin">The room kept for the disturbance in one step, in the units of h.</param>
/// <param name="SettlesAt">
/// The h at which a calm state comes to rest when the controller presses against the barrier.
/// </param>
/// <param name="SettleDistance">The same as a distance between states.</param>
/// <param name="ExitProbability">The bound on leaving the set in one step from there.</param>
/// <param name="Epsilon">The bound on that after any step that is not relaxed.</param>
internal sealed record BarrierSummary(
    string Name, Basis Basis, int StepsAhead, double Margin, double SettlesAt, double SettleDistance,
    double ExitProbability, double Epsilon)
{
    public static BarrierSummary Of(Barrier barrier, Disturbance disturbance, Samples samples)
    {
        bool flat = barrier.Function is Face;
        List<double[]> places = flat ? [samples.Min] : samples.OnBoundary(state => barrier.Function.Value(state), 100);
        var unknown = new BarrierSummary(
            barrier.Name, Basis.Sampled, barrier.LookaheadSteps + 1, double.NaN, double.NaN, double.NaN, double.NaN,
            barrier.Epsilon);
        Condition[] conditions = Conditions(barrier, barrier.Disturbance);
        return places.Select(At).MaxBy(summary => summary.SettleDistance) ?? unknown;

        BarrierSummary At(double[] state)
        {
            // Pressed against a barrier, h(x⁺) = αh(x) + margin, which rests at margin / (1 − α). In a lookahead,
            // where the later stage rests adds to the margin of the one before.
            double[] slope = new double[state.Length];
            barrier.Condition.Function.Evaluate(state, slope);
            double settles = 0, margin = 0, shrink = barrier.StateUncertaintyMargin(slope);
            foreach (Condition condition in Enumerable.Reverse(conditions))
            {
                condition.Prepare(state);
                margin = condition is FaceCondition face
                    ? face.Margin
                    : condition.Risk(state, slope) + condition.Function.Value(state);
                settles = margin + settles == 0 ? 0 : (margin + settles) / (1 - barrier.Alpha);
                (settles, shrink) = (settles + shrink, 0);
            }

            barrier.Function.Evaluate(state, slope);
            return unknown with
            {
                Basis = flat ? Basis.Exact : Basis.Sampled,
                Margin = margin,
                SettlesAt = settles,
                SettleDistance = settles / Dense.Norm(slope),
                ExitProbability = double.IsFinite(settles)
                    ? Math.Min(barrier.ExitProbability(settles, slope), barrier.Epsilon)
                    : double.NaN,
            };
        }
    }

    private static Condition[] Conditions(Barrier barrier, Disturbance disturbance) =>
        [
            .. barrier.LookaheadChain.SkipLast(1).Select(stage => Condition.For(stage, disturbance, barrier.Epsilon)),
            barrier.Condition,
        ];
}
