using RiskCbf.Ros;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Benchmarks.Workloads;

/// <summary>The paper's pendulum near the edge of its ellipse, under the exact condition.</summary>
internal sealed class PendulumWorkload() : Workload("pendulum", "config/pendulum_ellipsoid.yaml")
{
    /// <summary>The file's ellipse, <c>x'Ex ≤ 1</c>.</summary>
    public static readonly double[] Matrix = [6, -5, -5, 6];

    public double[] State { get; } = new double[2];

    public double[] Nominal { get; } = new double[1];

    /// <summary>The answer of the last <see cref="Step"/>.</summary>
    public double[] Command { get; } = new double[1];

    public override void Draw()
    {
        var (sin, cos) = Math.SinCos(Between(0, Math.Tau));
        double radius = Math.Sqrt(Between(0.85, 1) / Numerics.Dense.QuadraticForm(Matrix, [cos, sin]));
        State[0] = radius * cos;
        State[1] = radius * sin;
        Nominal[0] = Between(-3, 3);
    }

    public override StepStatus Step() => Setup.Robot.OneStepFilter!.Step(State, Nominal, Command).Status;

    public override Action Connect(Node node)
    {
        var (sendState, sendNominal) = Connect(node, "");
        return () =>
        {
            long stamp = node.Clock.Now;
            sendState(stamp);
            sendNominal(stamp);
        };
    }

    /// <summary>Returns what publishes each message with a stamp, on topics that start with the prefix.</summary>
    public (Action<long> State, Action<long> Nominal) Connect(Node node, string prefix)
    {
        var state = new State();
        var nominal = new Command();
        Publisher<State> states = node.CreatePublisher<State>(prefix + TopicNames.State);
        Publisher<Command> nominals = node.CreatePublisher<Command>(prefix + TopicNames.Nominal);
        return (SendState, SendNominal);

        void SendState(long stamp)
        {
            state.Header.Stamp.Nanoseconds = stamp;
            state.Values.Set(State);
            states.Publish(state);
        }

        void SendNominal(long stamp)
        {
            nominal.Header.Stamp.Nanoseconds = stamp;
            nominal.Values.Set(Nominal);
            nominals.Publish(nominal);
        }
    }
}
