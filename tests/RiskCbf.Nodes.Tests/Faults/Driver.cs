using System.Diagnostics;
using RiskCbf.Ros;
using RiskCbf.Ros.Client;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Nodes.Tests.Faults;

/// <summary>
/// Feeds the filter of config/pendulum_polytope.yaml seeded states and commands, and rechecks every command that it
/// publishes against the paper's formula.
/// </summary>
internal sealed class Driver
{
    private readonly Node _node;
    private readonly Publisher<State> _states;
    private readonly Publisher<Command> _nominals;
    private readonly Random _random = new(1);
    private readonly OrderedDictionary<long, (double Theta, double Omega, double Nominal)> _sent = [];
    private (double Theta, double Omega, double Nominal) _lastNamed = (1, 1, 0);
    private long _newestSent;

    public Driver(Node node)
    {
        _node = node;
        (_states, _nominals) = (node.CreatePublisher<State>("state"), node.CreatePublisher<Command>("nominal_command"));
        node.CreateSubscription<Command>("command", Recheck, Qos.Reliable(10_000));
        node.SpinUntil(() =>
        {
            Send();
            return Answers > 0;
        });
    }

    public long Answers { get; private set; }

    public long Corrections { get; private set; }

    /// <summary>Commands that the filter sent unasked, and how many of those were the fallback.</summary>
    public (long All, long Fallbacks) Unprompted { get; private set; }

    /// <summary>The longest time from sending a command to reading its answer, in seconds.</summary>
    public double LongestRoundTrip { get; private set; }

    private long NewestAnswered { get; set; }

    public void Send()
    {
        double theta = 0.4 * (_random.NextDouble() - 0.5), omega = 0.4 * (_random.NextDouble() - 0.5),
            nominal = (6 * _random.NextDouble()) - 3;
        _newestSent = Math.Max(_node.Clock.Now, _newestSent + 1);
        _sent.Add(_newestSent, (theta, omega, nominal));
        if (_sent.Count > 4000)
        {
            _sent.RemoveAt(0);
        }

        _states.Publish(new State { Header = { Stamp = { Nanoseconds = _newestSent } }, Values = { theta, omega } });
        _nominals.Publish(new Command { Header = { Stamp = { Nanoseconds = _newestSent } }, Values = { nominal } });
    }

    /// <summary>Sends at a steady rate, whatever comes back.</summary>
    public void Stream(int count, double hertz)
    {
        var clock = Stopwatch.StartNew();
        for (int k = 1; k <= count; k++)
        {
            Send();
            do
            {
                _node.SpinOnce(TimeSpan.FromSeconds(k / hertz) - clock.Elapsed);
            }
            while (clock.Elapsed.TotalSeconds < k / hertz);
        }
    }

    /// <summary>Sends one command and waits for its answer.</summary>
    public void Ask()
    {
        Send();
        _node.SpinUntil(() => NewestAnswered == _newestSent);
    }

    /// <summary>The least torque that both faces allow.</summary>
    private static double Least(double theta, double omega) =>
        new[] { (Q: 1.125, R: 0.075), (Q: 0.5, R: 0.1) }.Max(face =>
            ((0.8 * ((face.Q * theta) + omega + face.R)) + Math.Sqrt(0.7 / 0.3 * ((face.Q * face.Q * 1e-6) + 9e-6))
                - ((face.Q * (theta + (0.01 * omega))) + omega + (0.01 * Math.Sin(theta)) + face.R)) / 0.01);

    private void Recheck(Command command)
    {
        double u = command.Values[0];
        long stamp = command.Header.Stamp.Nanoseconds;
        if (_sent.TryGetValue(stamp, out var asked) && !command.Unprompted)
        {
            // If the network lost a state or a command, the answer is to the newest command on the state that it names.
            double least = Least(asked.Theta, asked.Omega);
            Assert.True(
                Math.Abs(u - Math.Max(least, asked.Nominal)) < 1e-9
                    || _sent.Values.Any(each => Math.Abs(u - Math.Max(least, each.Nominal)) < 1e-9),
                $"{u} is no answer to {asked}");
            (Answers, NewestAnswered, _lastNamed) = (Answers + 1, stamp, asked);
            Corrections += u > asked.Nominal ? 1 : 0;
            LongestRoundTrip = Math.Max(LongestRoundTrip, (_node.Clock.Now - stamp) / 1e9);
            return;
        }

        // A repeat names its state. If it bears the time instead, it is the fallback or is for the state last named.
        bool named = _sent.ContainsKey(stamp);
        _lastNamed = named ? asked : _lastNamed;
        Assert.True(
            u >= Least(_lastNamed.Theta, _lastNamed.Omega) - 1e-9 || (u == 0 && !named),
            $"the repeat {u} misses the condition");
        Unprompted = (Unprompted.All + 1, Unprompted.Fallbacks + (u == 0 ? 1 : 0));
    }
}
