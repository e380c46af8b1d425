using System.Diagnostics;
using System.Runtime.InteropServices;
using RiskCbf.Ros;
using RiskCbf.Ros.Messages;

namespace RiskCbf.Benchmarks.Nav2;

/// <summary>One of the two filters with a base of its own, and the time that it takes.</summary>
internal sealed class Contender
{
    /// <summary>A period of the commands has this many slots, in each of which one thing is sent.</summary>
    public const int Slots = 8;

    public const double Period = 0.05;

    private const double AnswerTimeout = 0.5;

    private readonly Graph _graph;
    private readonly Course _course;
    private readonly BenchBase _base;
    private readonly Action<Twist> _sendCommand;
    private readonly int _cpuClock;
    private double _cpuAtStart;
    private long _sent;
    private double? _latency;
    private int _periods;

    public Contender(Graph graph, string name, Process process, Course course)
    {
        _graph = graph;
        _course = course;
        _base = new BenchBase(graph.Driver, $"{name}/", course);
        _sendCommand = graph.Driver.CreatePublisher<Twist>($"{name}/cmd_vel_smoothed").Publish;
        graph.Driver.CreateSubscription<Twist>($"{name}/cmd_vel", Receive, Qos.Reliable(10));
        BenchmarkException.ThrowUnless(GetCpuClock(process.Id, out _cpuClock) == 0, $"{name} has ended");
    }

    /// <summary>Of the answers that did what the course is for: passed the command on, or slowed it.</summary>
    public List<double> Latencies { get; } = [];

    public bool IsDriving => _base.Command.Linear.X != 0;

    /// <summary>The processor time of all the process's threads since <see cref="StartMeasuring"/>.</summary>
    public double CpuSeconds => ReadCpuClock() - _cpuAtStart;

    public void StartMeasuring()
    {
        Latencies.Clear();
        _cpuAtStart = ReadCpuClock();
    }

    /// <summary>Scans and commands go at 20 Hz, odometry at 40 Hz, clouds at 10 Hz, the footprint at 2 Hz.</summary>
    public void RunSlot(int slot)
    {
        switch (slot % Slots)
        {
            case 0:
                _base.SendScan();
                break;
            case 1 or 5:
                _base.SendOdometry();
                break;
            case 2:
                Ask();
                break;
            case 3 when _course.HasCamera && _periods % 2 == 0:
                _base.SendCloud();
                break;
            case 7 when _periods % 10 == 0:
                _base.SendFootprint();
                break;
        }
    }

    private void Ask()
    {
        var (speed, turnRate) = _course.CommandAt(_periods * Period);
        var command = new Twist { Linear = { X = speed }, Angular = { Z = turnRate } };
        _periods++;
        bool wasDriving = IsDriving;

        // A command that was repeated meanwhile must not be taken for the answer.
        _graph.Driver.SpinOnce(TimeSpan.Zero);
        _latency = null;
        _sent = Stopwatch.GetTimestamp();
        _sendCommand(command);
        _graph.SpinUntil(() => _latency is not null, wasDriving ? AnswerTimeout : Period / Slots);

        // A stop for want of data is no work, so it counts as neither.
        Twist answer = _base.Command;
        bool wasPassed = answer.Linear.X == speed && answer.Angular.Z == turnRate;
        bool wasSlowed = answer.Linear.X / speed is > 0 and < 1;
        if (_latency is double latency && (_course.Brakes ? wasSlowed : wasPassed))
        {
            Latencies.Add(latency);
        }
    }

    private void Receive(Twist command)
    {
        _latency ??= Timing.SecondsSince(_sent);
        _base.Command.CopyFrom(command);
    }

    private double ReadCpuClock()
    {
        BenchmarkException.ThrowUnless(GetTime(_cpuClock, out TimeSpec time) == 0, "a node has ended");
        return time.Seconds + time.Nanoseconds * 1e-9;
    }

    [DllImport("libc", EntryPoint = "clock_getcpuclockid")]
    private static extern int GetCpuClock(int process, out int clock);

    [DllImport("libc", EntryPoint = "clock_gettime")]
    private static extern int GetTime(int clock, out TimeSpec time);

    private readonly record struct TimeSpec(nint Seconds, nint Nanoseconds);
}
