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
    private const long Second = 1_000_000_000;

    // Moments that are known on both clocks. Between them, time runs evenly.
    private readonly IEnumerator<Moment> _moments;
    private Moment? _before;
    private Moment? _after;

    // The robot's seconds in each of the recorder's. After the last moment, it stays as it was.
    private double _pace = 1;

    private BagClock(IEnumerable<Moment> known)
    {
        _moments = known.GetEnumerator();
        _after = _moments.MoveNext() ? _moments.Current : null;
        IsSeparate = _after is not null;
    }

    /// <summary>Whether the robot's clock is another than the recorder's.</summary>
    private bool IsSeparate { get; }

    /// <summary>Goes by <c>/clock</c> if the states do, and otherwise by their stamps if those are far off.</summary>
    /// <param name="bag">The recording.</param>
    /// <param name="names">Its topics.</param>
    /// <param name="state">Reads the states.</param>
    /// <param name="tolerance">The nanoseconds by which stamps may differ from receive times on one clock.</param>
    /// <param name="terminal">Is told if there are two clocks.</param>
    public static BagClock Of(Bag bag, Remapping names, MessageAdapter state, long tolerance, Terminal terminal)
    {
        const int Looks = 20;
        IEnumerable<Moment> stamps = Moments(bag, names, (ports, found) => state.Subscribe(
            new InputChannel(ports, TopicNames.State, "state", 1, 0), default, reading => found(reading.Stamp)));
        IEnumerable<Moment> ticks = Moments(bag, names, (ports, found) =>
            ports.Subscribe<ClockMessage>("/clock", default, message => found(message.Clock.Nanoseconds)));
        Moment[] first = [.. stamps.Take(Looks).Where(moment => moment.Time != 0)];
        long offset = first.Select(moment => Math.Abs(moment.Time - moment.Received)).DefaultIfEmpty().Min();

        using var simulated = new BagClock(ticks);
        if (simulated.IsSeparate && (first is [] || first.Any(moment =>
            Math.Abs(moment.Time - simulated.At(moment.Received)) <= Math.Min(offset, 60 * Second) + Second)))
        {
            terminal.Say("The bag has simulated time, so its messages are timed by /clock.");
            return new BagClock(ticks);
        }

        if (offset > tolerance)
        {
            terminal.Warn(
                $"the states' stamps are {offset / 1e9:0.0##} s from the recorder's clock, so all messages are "
                + "timed by those stamps. A running filter needs its clock to agree with them");
        }

        return new BagClock(offset > tolerance ? stamps.Where(moment => moment.Time != 0) : []);
    }

    /// <summary>The robot's time. Ask in the order of the receive times. It falls if a simulation was reset.</summary>
    public long At(long received)
    {
        while (_after?.Received <= received)
        {
            (_before, _after) = (_after, null);
            while (_after is null && _moments.MoveNext())
            {
                // A small step back is a message that was overtaken, and no reset.
                _after = _before.Value.Time - _moments.Current.Time is > 0 and < Second ? null : _moments.Current;
            }

            if (_after is { } to && _before is { } from && to.Time >= from.Time && to.Received > from.Received)
            {
                _pace = (double)(to.Time - from.Time) / (to.Received - from.Received);
            }
        }

        return (_before ?? _after) is { } nearest
            ? Math.Max(nearest.Time + (long)Math.Round(_pace * (received - nearest.Received)), 0)
            : received;
    }

    public void Dispose() => _moments.Dispose();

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

    private readonly record struct Moment(long Received, long Time);
}
