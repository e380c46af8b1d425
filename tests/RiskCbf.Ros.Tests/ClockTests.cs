using RiskCbf.Ros.Client;
using RiskCbf.Ros.Messages;
using RiskCbf.Testing;

namespace RiskCbf.Ros.Tests;

public sealed class ClockTests : IDisposable
{
    private const long Second = 1_000_000_000;

    private readonly ManualTime _time = new();
    private readonly TestGraph _graph;
    private readonly Node _node;
    private readonly Publisher<ClockMessage> _simulator;
    private int _jumps;

    public ClockTests()
    {
        _graph = new("memory") { Time = _time };
        _node = _graph.CreateNode("filter");
        _node.Clock.Jumped += () => _jumps++;
        _simulator = _graph.CreateNode("simulator").CreatePublisher<ClockMessage>("/clock");
    }

    [Fact]
    public void Simulated_time_starts_at_zero_and_stands_still_while_the_monotonic_clock_runs()
    {
        _node.Clock.UseSimTime = true;
        Assert.Equal(0, _node.Clock.Now);

        Tick(12);
        _time.Advance(TimeSpan.FromSeconds(5));
        Tick(12);

        Assert.Equal((12 * Second, 5 * Second, 0), (_node.Clock.Now, _node.Clock.Monotonic, _jumps));
    }

    [Fact]
    public void A_jump_back_is_reported_before_the_messages_that_came_with_it()
    {
        var seen = new List<(long Now, int Jumps)>();
        _node.CreateSubscription<Float64>("value", _ => seen.Add((_node.Clock.Now, _jumps)));
        _node.Clock.UseSimTime = true;
        Tick(12);

        _node.CreatePublisher<Float64>("value").Publish(new());
        Tick(1);
        Tick(2);

        Assert.Equal([(Second, 1)], seen);
        Assert.Equal(1, _jumps);
    }

    [Fact]
    public void Changing_the_source_counts_as_a_jump_in_both_directions()
    {
        Tick(12);
        Assert.Equal((1_700_000_000 * Second, 0), (_node.Clock.Now, _simulator.SubscriberCount));

        _node.Clock.UseSimTime = true;
        Tick(13);
        Assert.Equal((13 * Second, 1), (_node.Clock.Now, _jumps));

        _node.Clock.UseSimTime = false;
        Tick(14);
        Assert.Equal((1_700_000_000 * Second, 2), (_node.Clock.Now, _jumps));
    }

    [Fact]
    public async Task Setting_the_system_clock_back_ends_a_wait_and_is_reported()
    {
        _node.SpinOnce(TimeSpan.Zero);
        _time.StepSystemClock(TimeSpan.FromHours(-1));

        var cancellation = TestContext.Current.CancellationToken;
        await Task.Run(() => _node.SpinOnce(TimeSpan.FromHours(1)), cancellation).WaitAsync(Wait.Limit, cancellation);

        Assert.Equal(1, _jumps);
    }

    public void Dispose() => _graph.Dispose();

    private void Tick(int seconds)
    {
        _simulator.Publish(new() { Clock = { Sec = seconds } });
        _node.SpinOnce(TimeSpan.Zero);
    }
}
