using RiskCbf.MobileBase;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>Reads x, y and yaw, and after them the velocity in the base's frame: vx, vy and wz.</summary>
internal sealed class OdometryAdapter() : MessageAdapter(Odometry.RosType, 6)
{
    private static readonly MessageFault NoPose = new("holds NaN or infinity, or an orientation of all zeros");

    public static Pose2 PoseOf(ReadOnlySpan<double> values) => new(values[0], values[1], values[2]);

    public static Velocity2 VelocityOf(ReadOnlySpan<double> values) => new(values[3], values[4], values[5]);

    public override void Subscribe(InputChannel channel, Qos qos, ReadingHandler receive) =>
        channel.Subscribe<Odometry>(qos, message =>
        {
            Point position = message.Pose.Pose.Position;
            var q = message.Pose.Pose.Orientation;
            if (RigidTransform.FromQuaternion(position.X, position.Y, 0, q.X, q.Y, q.Z, q.W) is not { } pose)
            {
                channel.Reject(NoPose);
                return;
            }

            Twist twist = message.Twist.Twist;
            ReadOnlySpan<double> values = [pose.X, pose.Y, pose.Yaw, twist.Linear.X, twist.Linear.Y, twist.Angular.Z];
            receive(new Reading(values, message.Header.Stamp.Nanoseconds, message.ChildFrameId)
            {
                ParentFrame = message.Header.FrameId,
            });
        });
}
