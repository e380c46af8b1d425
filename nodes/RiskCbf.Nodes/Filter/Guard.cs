using RiskCbf.Nodes.Monitoring;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.Filter;

/// <summary>
/// The part of a running filter that differs between kinds of robot: further sensors, memory of past commands, and
/// what a stop is. This class has none of them. It runs on the control thread, and must not allocate in a step.
/// </summary>
internal class Guard
{
    /// <summary>Subscribes to further topics, and returns those without which no command can be vouched for.</summary>
    public virtual InputChannel[] Connect(IPorts ports, FilterSetup setup) => [];

    /// <summary>Learns of each state that is accepted.</summary>
    public virtual void Observe(StateSample state)
    {
    }

    /// <summary>Adds markers of its own. This alone is called on the background thread.</summary>
    public virtual void Draw(MarkerFactory begin)
    {
    }

    /// <summary>Drops whatever is tied to the clock, which has jumped.</summary>
    public virtual void Forget()
    {
    }

    /// <summary>Filters a command. It is called only with a filter, a fresh state and fresh further topics.</summary>
    public virtual FilterResult Step(
        FilterSetup setup, long now, StateSample state, ReadOnlySpan<double> nominal, Span<double> command) =>
        setup.Filter!.Step(state.Values, nominal, command);

    /// <summary>Writes the fallback. Returns false if there is no safe one yet.</summary>
    /// <param name="setup">The parameters in force.</param>
    /// <param name="state">The newest state, or null if that is not fresh.</param>
    /// <param name="command">Receives the fallback.</param>
    public virtual bool TryGetFallback(FilterSetup setup, StateSample? state, Span<double> command)
    {
        setup.Fallback?.CopyTo(command);
        return setup.Fallback is not null;
    }

    /// <summary>Learns of each command that is due. Returns false to keep it off the topic.</summary>
    /// <param name="setup">The parameters in force.</param>
    /// <param name="now">The time.</param>
    /// <param name="command">The command.</param>
    /// <param name="stopping">Whether it is the fallback, filtered or not.</param>
    public virtual bool Release(FilterSetup setup, long now, ReadOnlySpan<double> command, bool stopping) => true;
}
