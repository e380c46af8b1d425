using RiskCbf.MobileBase;
using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Monitoring;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.MobileBase;

/// <summary>Keeps a base's memory up to date from its topics, and goes quiet after a time of stops.</summary>
internal sealed class MobileBaseGuard(MobileBaseModel model, BaseFrame frame) : Guard
{
    private readonly BaseMarkers _markers = new(model.Footprint);
    private long? _stoppedSince;

    public BaseMemory Memory { get; private set; } = null!;

    public override InputChannel[] Connect(IPorts ports, FilterSetup setup)
    {
        LaserSet[] lasers = [.. setup.Options.SafeSets.OfType<LaserSet>()];
        Memory = new BaseMemory(model, lasers.Length);
        var frames = new StaticFrames();
        if (lasers.Any(laser => laser.Mount is null))
        {
            ports.Subscribe<TFMessage>(StaticFrames.Topic, Qos.Latched(100), frames.Add);
        }

        return [.. lasers.Select(
            (laser, i) => new LaserInput(laser, i, Memory, frames, frame, ports, setup.Wiring).Channel)];
    }

    /// <summary>
    /// Scans are placed by their stamps, so odometry is too, even where a stamp is ahead of the clock.
    /// </summary>
    public override void Observe(StateSample state)
    {
        double[] values = state.Values;
        double stamp = (state.Stamp == 0 ? state.Time : state.Stamp) / 1e9;
        Memory.Observe(stamp, new(values[0], values[1], values[2]), new(values[3], values[4], values[5]));
    }

    public override FilterResult Step(
        FilterSetup setup, long now, StateSample state, ReadOnlySpan<double> nominal, Span<double> command)
    {
        MobileBaseFilter filter = ((StandingStart)setup.Filter!).Core;
        FilterResult result = filter.Step(Memory, now / 1e9, model.ToVelocity(nominal), out Velocity2 velocity);
        model.ToInput(velocity, command);
        if (result.Status != StepStatus.Fallback)
        {
            _markers.Record(filter, Memory);
        }

        return result;
    }

    public override bool Release(FilterSetup setup, long now, ReadOnlySpan<double> command, bool stopping)
    {
        Velocity2 velocity = model.ToVelocity(command);
        _stoppedSince = velocity == default ? _stoppedSince ?? now : null;
        if ((now - _stoppedSince) / 1e9 > ((MobileBaseSetup)setup.Model).QuietAfter)
        {
            // Something else may drive the base now, so it can no longer be taken to be braking.
            Memory.Sent.Clear();
            return false;
        }

        Memory.Sent.Add(now / 1e9, velocity);
        return true;
    }

    public override void Forget()
    {
        Memory.Clear();
        _stoppedSince = null;
    }

    public override void Draw(MarkerFactory begin) => _markers.Draw(begin);
}
