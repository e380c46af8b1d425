using RiskCbf.Nodes.Setup;
using RiskCbf.Numerics;
using RiskCbf.Solvers;

namespace RiskCbf.Nodes.Joints;

/// <summary>Filters position commands, for which a speed limit is a limit on how far the command may move.</summary>
internal sealed class PositionFilter(SafetyFilter core, double[] speeds, double dt) : PlainFilter(core)
{
    private readonly InputRange _reach = new(new double[speeds.Length], new double[speeds.Length]);

    /// <summary>With no earlier command to go by, the move is measured from the joints themselves.</summary>
    public override FilterResult Step(ReadOnlySpan<double> state, ReadOnlySpan<double> nominal, Span<double> command) =>
        Dense.IsFinite(state) ? Step(state, nominal, state, dt, command) : base.Step(state, nominal, command);

    /// <summary>
    /// Keeps the command within what the speed limits allow in <paramref name="seconds"/>. Moving it back to where the
    /// joint is speeds nothing up, and is always allowed.
    /// </summary>
    public FilterResult Step(
        ReadOnlySpan<double> state,
        ReadOnlySpan<double> nominal,
        ReadOnlySpan<double> from,
        double seconds,
        Span<double> command)
    {
        for (int j = 0; j < speeds.Length; j++)
        {
            double distance = double.IsFinite(speeds[j]) ? speeds[j] * seconds : speeds[j];
            _reach.Min[j] = Core.Range.Clamp(j, Math.Min(from[j], state[j]) - distance);
            _reach.Max[j] = Core.Range.Clamp(j, Math.Max(from[j], state[j]) + distance);
        }

        return Core.Step(state, nominal, _reach, command);
    }
}
