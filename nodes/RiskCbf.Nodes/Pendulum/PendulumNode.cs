using Microsoft.Extensions.Logging;
using RiskCbf.Numerics;
using RiskCbf.Simulation.Noise;
using RiskCbf.Simulation.Pendulum;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Nodes.Pendulum;

/// <summary>The node <c>pendulum</c>: the paper's plant, simulated.</summary>
internal sealed class PendulumNode
{
    private readonly Node _node;
    private readonly PendulumSettings _settings;
    private readonly Publisher<State> _states;
    private readonly Publisher<JointState> _joints;
    private readonly State _state = new();
    private readonly JointState _joint = new() { Name = { "pivot" } };
    private readonly double[] _input = [0];
    private long _firstStamp;
    private bool _answered;

    private PendulumNode(Node node)
    {
        _node = node;
        _settings = new ParameterServer<PendulumSettings>(
            node,
            reader => new PendulumSettings(reader),
            node.Arguments.Parameters.AllowingFilesForOtherNodes()).Current;
        _states = node.CreatePublisher<State>(TopicNames.State, Qos.Reliable(100));
        _joints = node.CreatePublisher<JointState>("joint_states");
        node.CreateSubscription<Command>(TopicNames.Command, Receive, Qos.BestEffort(16));
        _state.Values.Set(_settings.InitialState);
    }

    public static void Run(Node node) => new PendulumNode(node).Simulate();

    private void Simulate()
    {
        var model = new PendulumModel(_settings.Dt);
        var random = new Random(_settings.Seed);
        bool runsForEver = _settings.Duration == 0;
        long steps = runsForEver ? long.MaxValue : (long)Math.Ceiling(_settings.Duration / _settings.Dt - 1e-9);
        long period = Nanoseconds.FromSeconds(_settings.Dt / _settings.Speed);
        long due = 0;
        _node.Logger.LogInformation("Holding the initial state until a controller answers it.");
        for (long step = 0; step < steps && !_node.StopRequested; step++)
        {
            _firstStamp = Publish();
            _answered = false;
            if (step == 0 || _settings.Lockstep)
            {
                AwaitAnswer();
            }

            // After a hold-up, the plant goes on from now and does not race to catch up.
            due = Math.Max(due + period, _node.Clock.Monotonic + period / 2);
            while (_node.Clock.Monotonic < due && !_node.StopRequested)
            {
                SpinUntil(due);
            }

            model.Advance(_state.Values.Span, _input, _state.Values.Span);
            for (int i = 0; i < 2; i++)
            {
                _state.Values[i] += _settings.StdDev[i] * StandardNoise.Draw(_settings.Law, random);
            }
        }

        _states.WaitForAcknowledgement(TimeSpan.FromSeconds(1));
    }

    private void AwaitAnswer()
    {
        long resend = _node.Clock.Monotonic + PendulumSettings.ResendAfter;
        while (!_answered && !_node.StopRequested)
        {
            if (_node.Clock.Monotonic >= resend)
            {
                Publish();
                resend = _node.Clock.Monotonic + PendulumSettings.ResendAfter;
            }

            SpinUntil(resend);
        }
    }

    private void SpinUntil(long time) =>
        _node.SpinOnce(TimeSpan.FromTicks((time - _node.Clock.Monotonic) / TimeSpan.NanosecondsPerTick + 1));

    private long Publish()
    {
        long stamp = Math.Max(_node.Clock.Now, _state.Header.Stamp.Nanoseconds + 1);
        _state.Header.Stamp.Nanoseconds = stamp;
        _joint.Header.Stamp.Nanoseconds = stamp;
        _states.Publish(_state);
        _joint.Position.Set(_state.Values.Span[..1]);
        _joint.Velocity.Set(_state.Values.Span[1..]);
        _joint.Effort.Set(_input);
        _joints.Publish(_joint);
        return stamp;
    }

    private void Receive(Command command)
    {
        if (command.Values.Count != 1 || !Dense.IsFinite(command.Values.Span))
        {
            return;
        }

        // When the filter repeats itself or falls back depends on timing, so lockstep heeds only its answers.
        long stamp = command.Header.Stamp.Nanoseconds;
        bool isForEarlierState = _settings.Lockstep && stamp != 0 && stamp < _firstStamp;
        bool answers = !command.Unprompted && !isForEarlierState;
        if (!_settings.Lockstep || (answers && !_answered))
        {
            _input[0] = command.Values[0];
        }

        _answered |= answers;
    }
}
