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
/// The h at which the state comes to rest, without noise, when the controller presses against the barrier.
/// </param>
/// <param name="SettleDistance">The same as a distance between states.</param>
/// <param name="ExitProbability">The bound on leaving the set in one step from there.</param>
/// <param name="Epsilon">The bound on that after any step that is not relaxed.</param>
internal sealed record BarrierSummary(
    string Name, Basis Basis, int StepsAhead, double Margin, double SettlesAt, double SettleDistance,
    double ExitProbability, double Epsilon)
{
    private const int BoundaryPoints = 100;

    public static BarrierSummary Of(Barrier barrier, Samples samples)
    {
        bool isFace = barrier.Function is Face;
        var unknown = new BarrierSummary(
            barrier.Name, Basis.Sampled, barrier.LookaheadSteps + 1, double.NaN, double.NaN, double.NaN, double.NaN,
            barrier.Epsilon);
        Condition[] conditions =
        [
            .. barrier.LookaheadChain.SkipLast(1).Select(h => Condition.For(h, barrier.Disturbance, barrier.Epsilon)),
            barrier.Condition,
        ];
        List<double[]> places =
            isFace ? [samples.Min] : samples.OnBoundary(state => barrier.Function.Value(state), BoundaryPoints);
        return places.Select(At).MaxBy(summary => summary.SettleDistance) ?? unknown;

        BarrierSummary At(double[] state)
        {
            var gradient = new double[state.Length];
            barrier.Condition.Function.Evaluate(state, gradient);
            double settlesAt = barrier.StateUncertaintyMargin(gradient) + Settled(MarginOf(conditions[^1], state));

            // In a lookahead, where the later function settles adds to the margin of the one before.
            foreach (Condition condition in Enumerable.Reverse(conditions).Skip(1))
            {
                settlesAt = Settled(MarginOf(condition, state) + settlesAt);
            }

            double margin = MarginOf(conditions[0], state);
            barrier.Function.Evaluate(state, gradient);
            double exitProbability = Math.Min(barrier.ExitProbability(settlesAt, gradient), barrier.Epsilon);
            return unknown with
            {
                Basis = isFace ? Basis.Exact : Basis.Sampled,
                Margin = margin,
                SettlesAt = settlesAt,
                SettleDistance = settlesAt / Dense.Norm(gradient),
                ExitProbability = double.IsFinite(settlesAt) ? exitProbability : double.NaN,
            };
        }

        // Pressed against a barrier, h(x⁺) = αh(x) + margin.
        double Settled(double margin) => margin == 0 ? 0 : margin / (1 - barrier.Alpha);
    }

    private static double MarginOf(Condition condition, double[] state)
    {
        if (condition is FaceCondition face)
        {
            return face.Margin;
        }

        condition.Prepare(state);
        return condition.Risk(state, new double[state.Length]) + condition.Function.Value(state);
    }
}
