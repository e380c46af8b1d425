using System.Diagnostics;
using RiskCbf.Ros;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage.Setup;
using RiskCbf.Testing;

namespace RiskCbf.Benchmarks;

/// <summary>What running nodes take: allocation, resident memory, and the time until they serve.</summary>
internal static class NodeBenchmark
{
    public static void Run(Report report, bool quick)
    {
        int steps = quick ? 2000 : 10_000;
        foreach (string transport in Graph.WhyNoRcl is null ? ["dds", "rcl"] : new[] { "dds" })
        {
            foreach (Workload workload in Workload.All())
            {
                Allocation(report, transport, workload, steps);
                StartAndMemory(report, transport, workload, steps);
            }
        }

        DemoNodes(report, quick ? 2 : 10);
    }

    private static void Allocation(Report report, string transport, Workload workload, int steps)
    {
        using var graph = new Graph(transport);
        var client = new Client(graph, workload);
        var question = new Float64MultiArray { Data = { 0 } };
        double[] answer = [0, 0, 0];
        var questions = graph.Driver.CreatePublisher<Float64MultiArray>(CountedFilter.Question);
        graph.Driver.CreateSubscription<Float64MultiArray>(CountedFilter.Answer, each => answer = [.. each.Data]);
        graph.Start([Environment.ProcessPath!, CountedFilter.Name, .. Graph.RosArgs("", workload.NodeArguments)]);

        // Buffers grow to their messages in the first steps, and that of the answer when it is first given.
        client.AwaitService();
        Count();
        client.Drive(200);
        double[] before = Count();
        long start = Stopwatch.GetTimestamp();
        client.Drive(steps);
        double[] after = Count();
        double control = after[1] - before[1];
        double others = after[2] - before[2] - control;
        report.Add("bytes_per_step", $"{workload.Name}, {transport}", control / steps,
            $"{control} bytes in {steps} steps; other threads {others / Timing.SecondsSince(start):F0} bytes a second");

        double[] Count()
        {
            question.Data[0]++;
            graph.SendUntil(() => questions.Publish(question), () => answer[0] == question.Data[0], 0.05);
            return answer;
        }
    }

    private static void StartAndMemory(Report report, string transport, Workload workload, int steps)
    {
        using var graph = new Graph(transport);
        var client = new Client(graph, workload);
        long start = Stopwatch.GetTimestamp();
        Process node = graph.Start([Graph.Shipped(FilterSetup.NodeName), .. Graph.RosArgs("", workload.NodeArguments)]);
        client.AwaitService();
        report.Add("ready_ms", $"{workload.Name}, {transport}", 1e3 * Timing.SecondsSince(start));
        client.Drive(steps);
        report.Add("resident_mb", $"{workload.Name}, {transport}", PeakMegabytes(node));
    }

    /// <summary>The nodes of the demos, each in its loop.</summary>
    private static void DemoNodes(Report report, double seconds)
    {
        using var graph = new Graph("dds");
        Process[] nodes =
        [
            Start("pendulum", "pendulum_ellipsoid"),
            Start("nominal_controller", "pendulum_ellipsoid", "-r", "nominal_command:=command"),
            Start("simulated_base", "mobile_base"),
            Start("reckless_driver", "mobile_base"),
        ];
        graph.SpinUntil(() => false, seconds);
        report.Add("resident_mb", "the largest of the other nodes, dds", nodes.Max(PeakMegabytes));

        Process Start(string name, string config, params string[] rules)
        {
            string[] arguments = ["--params-file", Repository.PathOf($"config/{config}.yaml"), .. rules];
            return graph.Start([Graph.Shipped(name), .. Graph.RosArgs($"/{config}", arguments)]);
        }
    }

    private static double PeakMegabytes(Process node)
    {
        BenchmarkException.ThrowUnless(!node.HasExited, "a node has ended");
        node.Refresh();
        return node.PeakWorkingSet64 / 1e6;
    }

    /// <summary>Feeds a filter a workload, and reads from its status that the work was done.</summary>
    private sealed class Client
    {
        private readonly Graph _graph;
        private readonly Workload _workload;
        private readonly Action _send;
        private int _answers;
        private int _corrections;

        public Client(Graph graph, Workload workload)
        {
            _graph = graph;
            _workload = workload;
            _send = workload.Connect(graph.Driver);
            graph.Driver.CreateSubscription<FilterStatus>($"{FilterSetup.NodeName}/status", Receive, Qos.Reliable(10));
            workload.Draw();
        }

        public void AwaitService() => _graph.SendUntil(_send, () => _answers > 0, 0.002);

        public void Drive(int steps)
        {
            _corrections = 0;
            for (int k = 0; k < steps; k++)
            {
                int before = _answers;
                _workload.Draw();
                _graph.SendUntil(_send, () => _answers > before, 0.05);
            }

            BenchmarkException.ThrowUnless(
                _corrections > steps / 50, $"{_workload.Name}: only {_corrections} of {steps} steps were corrected");
        }

        private void Receive(FilterStatus status)
        {
            if (status.Unprompted || status.Status == FilterStatus.FALLBACK)
            {
                return;
            }

            _answers++;
            if (status.Status == FilterStatus.CORRECTED)
            {
                _corrections++;
            }
        }
    }
}
