using Microsoft.Extensions.Logging;
using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Setup;
using RiskCbf.Numerics;

namespace RiskCbf.Nodes.Pendulum;

/// <summary>The node <c>pendulum</c>: the paper's plant, simulated.</summary>
internal sealed class PendulumNode
{
    /// <summary>In lockstep, a state that has had no answer for this many nanoseconds is sent again.</summary>
    public const long ResendAfter = 200_000_000;

    private readonly Node node;
    private readonly PendulumSetup setup;
    private readonly Publisher<State> states;
    private readonly Publisher<JointState> joints;
    private readonly State state = new();
    private readonly JointState joint = new() { Name = { "pivot" } };
    private readonly double[] input = [0];
    private long firstStamp;
    private bool answered;

    private PendulumNode(Node node)
    {
        this.node = node;
        setup = new ParameterServer<PendulumSetup>(
            node, reader => new PendulumSetup(reader), node.Arguments.Parameters.AllowingFilesForOtherNodes()).Current;
        states = node.CreatePublisher<State>(FilterLoop.StateTopic, Qos.Reliable(100));
        joints = node.CreatePublisher<JointState>("joint_states");
        node.CreateSubscription<Command>(FilterLoop.CommandTopic, Receive, Qos.BestEffort(16));
        state.Values.Set(setup.InitialState);
    }

    public static void Run(Node node) => new PendulumNode(node).Simulate();

    private void Simulate()
    {
        var model = new PendulumModel(setup.Dt);
        var random = new Random(setup.Seed);
        long steps = setup.Duration == 0 ? long.MaxValue : (long)Math.Ceiling(setup.Duration / setup.Dt - 1e-9);
        long period = Wiring.Nanoseconds(setup.Dt / setup.Speed), due = 0;
        node.Logger.LogInformation("Holding the initial state until a controller answers it.");
        for (long step = 0; step < steps && !node.StopRequested; step++)
        {
            (firstStamp, answered) = (Publish(), false);
            if (step == 0 || setup.Lockstep)
            {
                AwaitAnswer();
            }

            // After a hold-up, the plant goes on from now and does not race to catch up.
            due = Math.Max(due + period, node.Clock.Monotonic + period / 2);
            while (node.Clock.Monotonic < due && !node.StopRequested)
            {
                SpinUntil(due);
            }

            model.Advance(state.Values.Span, input, state.Values.Span);
            for (int i = 0; i < 2; i++)
            {
                state.Values[i] += setup.StdDev[i] * Noise.Draw(setup.Law, random);
            }
        }

        states.WaitForAcknowledgement(TimeSpan.FromSeconds(1));
    }

    private void AwaitAnswer()
    {
        long resend = node.Clock.Monotonic + ResendAfter;
        while (!answered && !node.StopRequested)
        {
            if (node.Clock.Monotonic >= resend)
            {
                Publish();
                resend = node.Clock.Monotonic + ResendAfter;
            }

            SpinUntil(resend);
        }
    }

    private void SpinUntil(long time) =>
        node.SpinOnce(TimeSpan.FromTicks((time - node.Clock.Monotonic) / TimeSpan.NanosecondsPerTick + 1));

    private long Publish()
    {
        long stamp = Math.Max(node.Clock.Now, state.Header.Stamp.Nanoseconds + 1);
        state.Header.Stamp.Nanoseconds = joint.Header.Stamp.Nanoseconds = stamp;
        states.Publish(state);
        joint.Position.Set(state.Values.Span[..1]);
        joint.Velocity.Set(state.Values.Span[1..]);
        joint.Effort.Set(input);
        joints.Publish(joint);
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
        bool answers = !command.Unprompted && (stamp == 0 || stamp >= firstStamp || !setup.Lockstep);
        if (!setup.Lockstep || (answers && !answered))
        {
            input[0] = command.Values[0];
        }

        answered |= answers;
    }
}
