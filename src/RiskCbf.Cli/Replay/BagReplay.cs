using RiskCbf.Cli.Logs;
using RiskCbf.Cli.Playback;
using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Setup;
using RiskCbf.Ros.Messages;

namespace RiskCbf.Cli.Replay;

/// <summary>Runs the node's own loop on a bag's messages and on its time, with every repeat and timeout.</summary>
internal sealed class BagReplay : IDisposable
{
    // Stamps that are off by less than this are left for the filter to refuse, as the node would.
    private const long SameClock = 60_000_000_000;

    // A silence is followed for this long after the last timeout. The rest, which may be years, is all the same.
    private const long LongestSilence = 10_000_000_000;

    private readonly BagClock clock;
    private readonly BagPorts ports;
    private readonly FilterLoop loop;
    private readonly Terminal terminal;
    private long silences;
    private long resets;

    /// <exception cref="Ros.InputException">The bag lacks a topic that the filter cannot do without.</exception>
    public BagReplay(FilterSetup setup, Bag bag, Remapping names, BagWriter? output, Terminal terminal)
    {
        this.terminal = terminal;
        clock = BagClock.Of(bag, names, setup.Wiring.State, SameClock, terminal);
        ports = new BagPorts(bag, names) { UsesSimTime = clock.IsSeparate, Output = output };
        loop = new FilterLoop(ports, () => setup, isActive: () => true);
        ports.Require(loop.Inputs);

        var status = new FilterStatus();
        Action<FilterStatus> publish = ports.Advertise<FilterStatus>("~/status");
        loop.Stepped += report =>
        {
            report.CopyTo(status);
            publish(status);
        };
        names.WarnOfUnused(terminal);
    }

    public void Run(Action<StepReport> stepped)
    {
        loop.Stepped += stepped;
        bool started = false;
        foreach (BagMessage message in ports.Read(share => terminal.Progress("replaying", share)))
        {
            long now = clock.At(message.Time);
            if (started && message.Time > ports.Received)
            {
                WaitUntil(now, message.Time);
            }

            (ports.Now, ports.Received, started) = (now, message.Time, true);
            ports.Deliver(message);
        }

        loop.Tick();
        ports.WarnOfLosses(loop.Inputs, terminal);
        if (silences > 0)
        {
            terminal.Warn($"long silences in the bag ({silences:N0}) have no rows after the first "
                + $"{LongestSilence / 1e9} s of fallback");
        }

        if (resets > 0)
        {
            terminal.Warn($"the clock jumps back ({resets:N0} times), and the filter then drops its earlier data");
        }
    }

    public void Dispose() => clock.Dispose();

    /// <summary>Does all that falls due before the next message.</summary>
    private void WaitUntil(long now, long received)
    {
        loop.Tick();
        if (now < ports.Now)
        {
            resets++;
            loop.Forget();
            return;
        }

        long from = ports.Now, receivedFrom = ports.Received, lastExpiry = from;
        foreach (InputChannel input in loop.Inputs)
        {
            lastExpiry = Math.Max(lastExpiry, input.Expiry);
        }

        while (loop.Deadline < now)
        {
            bool skip = loop.Deadline - lastExpiry > LongestSilence;
            silences += skip ? 1 : 0;
            ports.Now = skip ? now : loop.Deadline;
            ports.Received = receivedFrom
                + (long)((Int128)(received - receivedFrom) * (ports.Now - from) / (now - from));
            loop.Tick();
        }
    }
}
