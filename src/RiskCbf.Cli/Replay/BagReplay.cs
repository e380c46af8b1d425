using RiskCbf.Cli.Logs;
using RiskCbf.Recordings;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Replay;

/// <summary>Runs the stage on a bag's messages and on its time, with every repeat and timeout.</summary>
internal sealed class BagReplay : IDisposable
{
    // Stamps that are off by less than this are left for the filter to refuse, as the node would.
    private const long SameClock = 60_000_000_000;

    // A silence is followed for this long after the last timeout. The rest, which may be years, is all the same.
    private const long LongestSilence = 10_000_000_000;

    private readonly BagClock _clock;
    private readonly BagPorts _ports;
    private readonly SafetyStage _stage;
    private readonly Terminal _terminal;
    private long _silences;
    private long _resets;

    /// <exception cref="Ros.InputException">The bag lacks a topic that the filter cannot do without.</exception>
    public BagReplay(FilterSetup setup, Bag bag, Remapping names, BagWriter? output, Terminal terminal)
    {
        _terminal = terminal;
        _clock = BagClock.Of(bag, names, setup.Topics.State, SameClock, terminal);
        _ports = new BagPorts(bag, names) { Output = output };
        _stage = new SafetyStage(_ports, () => setup, isActive: () => true);
        _ports.Require(_stage.Inputs);

        var status = new FilterStatus();
        Action<FilterStatus> publish = _ports.Advertise<FilterStatus>("~/status");
        _stage.Stepped += report =>
        {
            report.CopyTo(status);
            publish(status);
        };
        names.WarnOfUnused(terminal);
    }

    public IRobotMemory Memory => _stage.Memory;

    public void Run(Action<StepReport> stepped)
    {
        _stage.Stepped += stepped;
        bool started = false;
        foreach (BagMessage message in _ports.Read(share => _terminal.Progress("replaying", share)))
        {
            long now = _clock.At(message.Time);
            if (started && message.Time > _ports.Received)
            {
                WaitUntil(now, message.Time);
            }

            _ports.Now = now;
            _ports.Received = message.Time;
            started = true;
            _ports.Deliver(message);
        }

        _stage.Tick();
        _ports.WarnOfLosses(_stage.Inputs, _terminal);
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
        _stage.Tick();
        if (now < _ports.Now)
        {
            _resets++;
            _stage.Reset();
            return;
        }

        long from = _ports.Now;
        long receivedFrom = _ports.Received;
        long lastExpiry = from;
        foreach (InputChannel input in _stage.Inputs)
        {
            lastExpiry = Math.Max(lastExpiry, input.Expiry);
        }

        while (_stage.Deadline < now)
        {
            _ports.Now = _stage.Deadline;
            if (_ports.Now - lastExpiry > LongestSilence)
            {
                _silences++;
                _ports.Now = now;
            }

            // The recorder's clock runs evenly between the two messages.
            Int128 receivedSince = (Int128)(received - receivedFrom) * (_ports.Now - from) / (now - from);
            _ports.Received = receivedFrom + (long)receivedSince;
            _stage.Tick();
        }
    }
}
