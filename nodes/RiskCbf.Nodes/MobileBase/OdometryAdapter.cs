using RiskCbf.MobileBase;
using RiskCbf.Nodes.Adapters;
using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.MobileBase;

/// <summary>Gives x, y and yaw, and after them the velocity in the body's frame: vx, vy and wz.</summary>
internal sealed class OdometryAdapter(BaseFrame frame) : StateAdapter(Odometry.RosType)
{
    public override void Configure(ParameterReader reader, ModelSetup model) => Length = 6;

    public override void Subscribe(
        IPorts ports, string topic, Qos qos, InputChannel channel, SampleReceiver receiver) =>
        channel.Topic = ports.Subscribe<Odometry>(topic, qos, message =>
        {
            var (at, q, twist) = (message.Pose.Pose.Position, message.Pose.Pose.Orientation, message.Twist.Twist);
            if (Placement.FromQuaternion(at.X, at.Y, 0, q.X, q.Y, q.Z, q.W) is { } pose)
            {
                frame.Name = message.ChildFrameId;
                receiver(
                    [pose.X, pose.Y, pose.Yaw, twist.Linear.X, twist.Linear.Y, twist.Angular.Z],
                    message.Header.Stamp.Nanoseconds);
            }
            else
            {
                channel.Reject("holds NaN or infinity, or an orientation of all zeros");
            }
        });
}
