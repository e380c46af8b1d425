using RiskCbf.Recordings;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Cli.Logs;

/// <summary>
/// The robot's time at each of the recorder's. The two differ in a bag from a simulator, whose stamps are simulated
/// time while its receive times are the wall's, and it is only by the latter that an unstamped message can be placed.
/// </summary>
internal sealed class BagClock : IDisposable
{
    private const long Second = Nanoseconds.PerSecond;

    // So many of the first states show which clock their stamps follow.
    private const int StatesToCompare = 20;

    // Moments that are known on both clocks. Between them, time runs evenly.
    private readonly IEnumerator<Moment> _moments;
    private Moment? _before;
    private Moment? _after;

    // The robot's seconds in each of the recorder's. After the last moment, it stays as it was.
    private double _pace = 1;

    private BagClock(IEnumerable<Moment> known)
    {
        _moments = known.GetEnumerator();
        _after = NextMoment();
    }

    /// <summary>Goes by <c>/clock</c> if the states do, and otherwise by their stamps if those are far off.</summary>
    /// <param name="bag">The recording.</param>
    /// <param name="names">Its topics.</param>
    /// <param name="state">Reads the states.</param>
    /// <param name="tolerance">The nanoseconds by which stamps may differ from receive times on one clock.</param>
    /// <param name="terminal">Is told if there are two clocks.</param>
    public static BagClock Of(Bag bag, Remapping names, MessageAdapter state, long tolerance, Terminal terminal)
    {
        IEnumerable<Moment> stamps = Moments(bag, names, (ports, found) =>
        {
            var channel = new InputChannel(ports, TopicNames.State, "state", timeout: 1, maxClockSkew: 0);
            state.Subscribe(channel, default, reading => found(reading.Stamp));
        });
        IEnumerable<Moment> ticks = Moments(bag, names, (ports, found) =>
            ports.Subscribe<ClockMessage>("/clock", default, message => found(message.Clock.Nanoseconds)));
        Moment[] firstStamps = [.. stamps.Take(StatesToCompare).Where(moment => moment.Time != 0)];
        long offset = firstStamps.Select(moment => Math.Abs(moment.Time - moment.Received)).DefaultIfEmpty().Min();

        if (AreOnClock(firstStamps, ticks, tolerance: Math.Min(offset, 60 * Second) + Second))
        {
            terminal.Say("The bag has simulated time, so its messages are timed by /clock.");
            return new BagClock(ticks);
        }

        if (offset <= tolerance)
        {
            return new BagClock([]);
        }

        terminal.Warn(
            $"the states' stamps are {Nanoseconds.ToSeconds(offset):0.0##} s from the recorder's clock, so all "
            + "messages are timed by those stamps. A running filter needs its clock to agree with them");
        return new BagClock(stamps.Where(moment => moment.Time != 0));
    }

    /// <summary>The robot's time. Ask in the order of the receive times. It falls if a simulation was reset.</summary>
    public long At(long received)
    {
        while (_after is { } passed && passed.Received <= received)
        {
            MovePast(passed);
        }

        if ((_before ?? _after) is not { } nearest)
        {
            return received;
        }

        return Math.Max(nearest.Time + (long)Math.Round(_pace * (received - nearest.Received)), 0);
    }

    public void Dispose() => _moments.Dispose();

    /// <summary>Whether the bag has ticks on <c>/clock</c>, and the stamps, if there are any, follow them.</summary>
    private static bool AreOnClock(Moment[] stamps, IEnumerable<Moment> ticks, long tolerance)
    {
        using var clock = new BagClock(ticks);
        if (clock._after is null)
        {
            return false;
        }

        return stamps is [] || stamps.Any(stamp => Math.Abs(stamp.Time - clock.At(stamp.Received)) <= tolerance);
    }

    private static IEnumerable<Moment> Moments(Bag bag, Remapping names, Action<IPorts, Action<long>> subscribe)
    {
        long? time = null;
        var ports = new BagPorts(bag, names);
        subscribe(ports, found => time = found);
        foreach (BagMessage message in ports.Read())
        {
            time = null;
            ports.Deliver(message);
            if (time is not null)
            {
                yield return new Moment(message.Time, time.Value);
            }
        }
    }

    private void MovePast(Moment passed)
    {
        _before = passed;
        _after = NextMoment();

        // A small step back is a message that was overtaken, and no reset.
        while (passed.Time - _after?.Time is > 0 and < Second)
        {
            _after = NextMoment();
        }

        if (_after is { } next && next.Time >= passed.Time && next.Received > passed.Received)
        {
            _pace = (double)(next.Time - passed.Time) / (next.Received - passed.Received);
        }
    }

    private Moment? NextMoment() => _moments.MoveNext() ? _moments.Current : null;

    private readonly record struct Moment(long Received, long Time);
}
