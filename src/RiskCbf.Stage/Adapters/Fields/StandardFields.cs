namespace RiskCbf.Stage.Adapters.Fields;

/// <summary>The standard messages whose fields a model can use. A new one is one entry here.</summary>
internal static class StandardFields
{
    public static readonly IReadOnlyList<FieldTable> Tables =
    [
        new FieldTable<Odometry>(Odometry.RosType, message => message.Header)
            .Pose("pose.pose", message => message.Pose.Pose, (message, i, j) => message.Pose.Covariance[6 * i + j])
            .Twist("twist.twist.", message => message.Twist.Twist, (m, i, j) => m.Twist.Covariance[6 * i + j]),
        new FieldTable<PoseStamped>(PoseStamped.RosType, message => message.Header)
            .Pose("pose", message => message.Pose),
        new FieldTable<Imu>(Imu.RosType, message => message.Header)
            .Orientation("orientation", m => m.Orientation, (m, i, j) => m.OrientationCovariance[3 * i + j], row: 0)
            .Vector("angular_velocity", m => m.AngularVelocity, (m, i, j) => m.AngularVelocityCovariance[3 * i + j])
            .Vector(
                "linear_acceleration",
                message => message.LinearAcceleration,
                (message, i, j) => message.LinearAccelerationCovariance[3 * i + j]),
        new FieldTable<Twist>(Twist.RosType)
            .Twist("", message => message),
        new FieldTable<TwistStamped>(TwistStamped.RosType, message => message.Header)
            .Twist("twist.", message => message.Twist),
        new FieldTable<AckermannDriveStamped>(AckermannDriveStamped.RosType, message => message.Header)
            .Number("drive.steering_angle", m => m.Drive.SteeringAngle, (m, v) => m.Drive.SteeringAngle = Narrow(v))
            .Number(
                "drive.steering_angle_velocity",
                message => message.Drive.SteeringAngleVelocity,
                (message, value) => message.Drive.SteeringAngleVelocity = Narrow(value))
            .Number("drive.speed", m => m.Drive.Speed, (m, v) => m.Drive.Speed = Narrow(v))
            .Number("drive.acceleration", m => m.Drive.Acceleration, (m, v) => m.Drive.Acceleration = Narrow(v))
            .Number("drive.jerk", m => m.Drive.Jerk, (m, v) => m.Drive.Jerk = Narrow(v)),
        new FieldTable<WrenchStamped>(WrenchStamped.RosType, message => message.Header)
            .Vector("wrench.force", message => message.Wrench.Force)
            .Vector("wrench.torque", message => message.Wrench.Torque),
        new JointStateFields(),
        new FieldTable<Float64>(Float64.RosType)
            .Number("data", message => message.Data, (message, value) => message.Data = value),
    ];

    /// <summary>Rounds towards zero, so that a command on its limit does not round past it.</summary>
    private static float Narrow(double value)
    {
        float nearest = (float)value;
        if (Math.Abs(nearest) <= Math.Abs(value))
        {
            return nearest;
        }

        return value > 0 ? MathF.BitDecrement(nearest) : MathF.BitIncrement(nearest);
    }
}
