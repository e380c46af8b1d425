using RiskCbf.MobileBase;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.MobileBase;

/// <summary>
/// A base's filter for a step that stands alone. A pose says nothing of motion, so the base is at rest.
/// </summary>
internal sealed class StandingStart(MobileBaseFilter core) : IStepFilter
{
    private BaseMemory? _memory;

    public MobileBaseFilter Core => core;

    /// <exception cref="InputException">One of the sets is a scan.</exception>
    public FilterResult Step(ReadOnlySpan<double> state, ReadOnlySpan<double> nominal, Span<double> command)
    {
        if (core.ScanSets is [var laser, ..])
        {
            throw new InputException($"the set '{laser.Name}' needs laser scans, which only the node and a bag have");
        }

        _memory ??= core.CreateMemory();
        var pose = new Pose2(state[0], state[1], state[2]);
        if (!pose.IsFinite)
        {
            return FilterResult.Fallback(BaseReason.PoseNotFinite);
        }

        _memory.Observe(0, pose, default);
        FilterResult result = core.Step(_memory, 0, core.Model.ToVelocity(nominal), out Velocity2 velocity);
        core.Model.ToInput(velocity, command);
        return result;
    }
}
