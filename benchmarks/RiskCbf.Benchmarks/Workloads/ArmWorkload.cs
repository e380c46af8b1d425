using RiskCbf.Ros;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Benchmarks.Workloads;

/// <summary>Seven joints anywhere within their limits, with the tip above a table, and any command.</summary>
internal sealed class ArmWorkload() : Workload("7 joints", "benchmarks/seven_joints.yaml")
{
    private const int Joints = 7;

    private readonly JointState _state = new() { Name = { "j1", "j2", "j3", "j4", "j5", "j6", "j7" } };
    private readonly Float64MultiArray _nominal = new();
    private readonly double[] _command = new double[Joints];

    public override void Draw()
    {
        Span<double> q = _state.Position.Resize(Joints);
        Span<double> speeds = _nominal.Data.Resize(Joints);
        do
        {
            for (int j = 0; j < Joints; j++)
            {
                q[j] = Between(-2, 2);
                speeds[j] = Between(-2, 2);
            }
        }
        while (0.4 * Math.Sin(q[1]) + 0.3 * Math.Sin(q[1] + q[3]) + 0.1 * Math.Sin(q[1] + q[3] + q[5]) < -0.1);
    }

    public override StepStatus Step() =>
        Setup.Robot.OneStepFilter!.Step(_state.Position.Span, _nominal.Data.Span, _command).Status;

    /// <summary>A node would not believe an arm that leaps, so this one stands near a limit and the table.</summary>
    public override Action Connect(Node node)
    {
        var standing = new JointState { Position = { 1.95, -0.1, 0, 0, 0, 0, 0 } };
        standing.Name.Set(_state.Name.Span);
        Publisher<JointState> states = node.CreatePublisher<JointState>(TopicNames.State);
        Publisher<Float64MultiArray> nominals = node.CreatePublisher<Float64MultiArray>(TopicNames.Nominal);
        node.CreateSubscription<Float64MultiArray>(TopicNames.Command, _ => { });
        return () =>
        {
            standing.Header.Stamp.Nanoseconds = node.Clock.Now;
            states.Publish(standing);
            nominals.Publish(_nominal);
        };
    }
}
