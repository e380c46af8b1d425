using System.Diagnostics;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Setup;
using RiskCbf.Testing;

namespace RiskCbf.Benchmarks;

/// <summary>
/// From nominal command sent to command received, through the shipped filter and through a relay. Each gets a state
/// and then a command in every millisecond, the relay half a millisecond after the filter.
/// </summary>
internal static class HopBenchmark
{
    private const double Quarter = 250e-6;
    private const int WarmUp = 500;

    public static void Run(Report report, bool quick)
    {
        int count = quick ? 5000 : 30_000;
        string relay = Repository.PathOf("out/bench/dds_relay");
        string rclcpp = Repository.PathOf("out/bench/rclcpp_relay");
        if (File.Exists(relay))
        {
            using var graph = new Graph("dds");
            graph.Start([relay, Graph.Domain, $"{Graph.Space}/relay"], graph.CycloneConfiguration);
            Compare(report, "relay", graph, count);
        }
        else
        {
            Skip(report, "relay", "the C relay is not built");
        }

        if (Graph.WhyNoRcl is { } reason)
        {
            Skip(report, "rclcpp", reason);
        }
        else if (!File.Exists(rclcpp))
        {
            Skip(report, "rclcpp", "the rclcpp relay is not built");
        }
        else
        {
            using var graph = new Graph("rcl");
            graph.Start([rclcpp, .. Graph.RosArgs("/relay")]);
            Compare(report, "rclcpp", graph, count);
        }
    }

    private static void Skip(Report report, string peer, string reason)
    {
        report.Add($"median_over_{peer}", "pendulum", null, reason);
        report.Add($"p99_over_{peer}", "pendulum", null, reason);
    }

    private static void Compare(Report report, string peer, Graph graph, int count)
    {
        var workload = new PendulumWorkload();
        graph.Start([Graph.Shipped(FilterSetup.NodeName), .. Graph.RosArgs("/filter", workload.NodeArguments)]);
        Lane filter = new(graph, workload, "filter/", workload.Command);
        Lane relay = new(graph, workload, "relay/", workload.Nominal);
        Lane[] lanes = [filter, relay];
        long due = Stopwatch.GetTimestamp();
        Func<bool> never = () => false;
        for (int k = -WarmUp; k < count; k++)
        {
            workload.Draw();
            workload.Step();
            foreach (Lane lane in lanes)
            {
                AwaitQuarter();
                lane.SendState();
                AwaitQuarter();
                lane.Ask(counted: k >= 0);
            }
        }

        BenchmarkException.ThrowUnless(filter.Lost + relay.Lost <= count / 1000, "too many commands had no answer");
        foreach (var (name, share) in new[] { ("median", 0.5), ("p99", 0.99) })
        {
            double our = Timing.Quantile(filter.Times, share);
            double their = Timing.Quantile(relay.Times, share);
            report.Add($"{name}_over_{peer}", $"{workload.Name}, {graph.Driver.Transport}", our / their,
                $"{Timing.Micro(our)} against {Timing.Micro(their)}; lost {filter.Lost} and {relay.Lost} of {count}");
        }

        void AwaitQuarter()
        {
            // After a hold-up the schedule goes on from now, and does not race to catch up.
            due = Timing.SecondsSince(due) > 4 * Quarter ? Stopwatch.GetTimestamp() : due;
            due += (long)(Quarter * Stopwatch.Frequency);
            graph.SpinUntil(never, -Timing.SecondsSince(due));
        }
    }

    /// <summary>The topics of one of the two, and the times of its answers.</summary>
    private sealed class Lane
    {
        private const double Timeout = 0.1;

        private readonly Graph _graph;
        private readonly (Action<long> State, Action<long> Nominal) _send;
        private readonly double[] _expected;
        private readonly Func<bool> _isAnswered;
        private long _stamp;
        private long _sent;
        private (double Seconds, double Value)? _answer;

        public Lane(Graph graph, PendulumWorkload workload, string prefix, double[] expected)
        {
            _graph = graph;
            _expected = expected;
            _send = workload.Connect(graph.Driver, prefix);
            _isAnswered = () => _answer is not null;
            graph.Driver.CreateSubscription<Command>(prefix + TopicNames.Command, Receive, Ros.Qos.Reliable(10));
            graph.SendUntil(
                () =>
                {
                    SendState();
                    _send.Nominal(_stamp);
                },
                _isAnswered,
                Timeout);
        }

        public List<double> Times { get; } = [];

        public int Lost { get; private set; }

        public void SendState()
        {
            _stamp = _graph.Driver.Clock.Now;
            _answer = null;
            _send.State(_stamp);
        }

        public void Ask(bool counted)
        {
            _sent = Stopwatch.GetTimestamp();
            _send.Nominal(_stamp);
            _graph.SpinUntil(_isAnswered, Timeout);
            if (counted)
            {
                // A lost answer counts as a slow one.
                Times.Add(_answer?.Seconds ?? Timeout);
                Lost += _answer is null ? 1 : 0;
                BenchmarkException.ThrowUnless(
                    _answer is null || Math.Abs(_answer.Value.Value - _expected[0]) <= 1e-9,
                    "a command came back wrong");
            }
        }

        private void Receive(Command command)
        {
            if (command.Header.Stamp.Nanoseconds == _stamp && !command.Unprompted)
            {
                _answer = (Timing.SecondsSince(_sent), command.Values[0]);
            }
        }
    }
}
