using RiskCbf.Cli.Logs;
using RiskCbf.Recordings;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Replay;

/// <summary>Runs the node's own loop on a bag's messages and on its time, with every repeat and timeout.</summary>
internal sealed class BagReplay : IDisposable
{
    // Stamps that are off by less than this are left for the filter to refuse, as the node would.
    private const long SameClock = 60_000_000_000;

    // A silence is followed for this long after the last timeout. The rest, which may be years, is all the same.
    private const long LongestSilence = 10_000_000_000;

    private readonly BagClock _clock;
    private readonly BagPorts _ports;
    private readonly SafetyStage _loop;
    private readonly Terminal _terminal;
    private long _silences;
    private long _resets;

    /// <exception cref="Ros.InputException">The bag lacks a topic that the filter cannot do without.</exception>
    public BagReplay(FilterSetup setup, Bag bag, Remapping names, BagWriter? output, Terminal terminal)
    {
        _terminal = terminal;
        _clock = BagClock.Of(bag, names, setup.Topics.State, SameClock, terminal);
        _ports = new BagPorts(bag, names) { Output = output };
        _loop = new SafetyStage(_ports, () => setup, isActive: () => true);
        _ports.Require(_loop.Inputs);

        var status = new FilterStatus();
        Action<FilterStatus> publish = _ports.Advertise<FilterStatus>("~/status");
        _loop.Stepped += report =>
        {
            report.CopyTo(status);
            publish(status);
        };
        names.WarnOfUnused(terminal);
    }

    public void Run(Action<StepReport> stepped)
    {
        _loop.Stepped += stepped;
        bool started = false;
        foreach (BagMessage message in _ports.Read(share => _terminal.Progress("replaying", share)))
        {
            long now = _clock.At(message.Time);
            if (started && message.Time > _ports.Received)
            {
                WaitUntil(now, message.Time);
            }

            (_ports.Now, _ports.Received, started) = (now, message.Time, true);
            _ports.Deliver(message);
        }

        _loop.Tick();
        _ports.WarnOfLosses(_loop.Inputs, _terminal);
        if (_silences > 0)
        {
            _terminal.Warn($"long silences in the bag ({_silences:N0}) have no rows after the first "
                + $"{LongestSilence / 1e9} s of fallback");
        }

        if (_resets > 0)
        {
            _terminal.Warn($"the clock jumps back ({_resets:N0} times), and the filter then drops its earlier data");
        }
    }

    public void Dispose() => _clock.Dispose();

    /// <summary>Does all that falls due before the next message.</summary>
    private void WaitUntil(long now, long received)
    {
        _loop.Tick();
        if (now < _ports.Now)
        {
            _resets++;
            _loop.Reset();
            return;
        }

        long from = _ports.Now, receivedFrom = _ports.Received, lastExpiry = from;
        foreach (InputChannel input in _loop.Inputs)
        {
            lastExpiry = Math.Max(lastExpiry, input.Expiry);
        }

        while (_loop.Deadline < now)
        {
            bool skip = _loop.Deadline - lastExpiry > LongestSilence;
            _silences += skip ? 1 : 0;
            _ports.Now = skip ? now : _loop.Deadline;
            _ports.Received = receivedFrom
                + (long)((Int128)(received - receivedFrom) * (_ports.Now - from) / (now - from));
            _loop.Tick();
        }
    }
}
