using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>A <c>JointState</c> as a command, as Isaac Sim and many teleoperation drivers use it.</summary>
internal sealed class JointCommandAdapter(string[] joints, JointField commanded)
    : NamedCommandAdapter(JointState.RosType, joints, commanded)
{
    public override void Subscribe(InputChannel channel, Qos qos, ReadingHandler receive)
    {
        var command = new double[Length];
        channel.Subscribe<JointState>(qos, message =>
        {
            if (Arrange(message.Name.Span, JointStateAdapter.ListOf(message, Commanded).Span, command) is { } fault)
            {
                channel.Reject(fault);
                return;
            }

            receive(new Reading(command, message.Header.Stamp.Nanoseconds));
        });
    }

    public override CommandPublisher Advertise(IPorts ports, string topic)
    {
        Action<JointState> publish = ports.Advertise<JointState>(topic);
        var message = new JointState();
        message.Name.Set(Joints);
        return (command, _) =>
        {
            message.Header.Stamp.Nanoseconds = command.Stamp;
            JointStateAdapter.ListOf(message, Commanded).Set(command.Values);
            publish(message);
        };
    }
}
