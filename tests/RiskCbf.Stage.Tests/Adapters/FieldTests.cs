using RiskCbf.Ros;

namespace RiskCbf.Stage.Tests.Adapters;

public class FieldTests
{
    /// <summary>x⁺ = x + u for two states, with x0 ≤ 1.</summary>
    private const string Plane = """
        dt: 0.05
        alpha: 0.0
        risk: {epsilon: 0.5}
        disturbance: {stddev: [0.0, 0.0]}
        model: {type: linear, a: [1.0, 0.0, 0.0, 1.0], b: [1.0, 0.0, 0.0, 1.0]}
        safe_sets: [wall]
        wall: {type: half_space, normal: [-1.0, 0.0], offset: 1.0}
        input: {min: [-0.4, -0.4], max: [0.4, 0.4]}
        fallback: {command: [0.0, 0.0]}

        """;

    private const string FromOdometry =
        "state: {message: Odometry, fields: [pose.pose.position.x, twist.twist.angular.z]";

    [Fact]
    public void Each_type_gives_its_fields()
    {
        var odometry = new Odometry { Pose = { Pose = { Position = { X = 0.5 } } } };
        odometry.Twist.Twist.Angular.Z = -2;
        Assert.Equal([0.5, -2], StateOf("Odometry", "pose.pose.position.x, twist.twist.angular.z", odometry));

        var pose = new PoseStamped { Pose = { Position = { Y = 0.25, Z = 3 } } };
        Assert.Equal([0.25, 3], StateOf("geometry_msgs/PoseStamped", "pose.position.y, pose.position.z", pose));

        var imu = new Imu { AngularVelocity = { Y = 0.5 }, LinearAcceleration = { Z = 9.75 } };
        Assert.Equal([0.5, 9.75], StateOf("Imu", "angular_velocity.y, linear_acceleration.z", imu));

        var twist = new Twist { Linear = { Y = 0.5 }, Angular = { X = 2 } };
        Assert.Equal([0.5, 2], StateOf("Twist", "linear.y, angular.x", twist));

        var stamped = new TwistStamped { Twist = { Linear = { Z = 0.5 }, Angular = { Y = 2 } } };
        Assert.Equal([0.5, 2], StateOf("TwistStamped", "twist.linear.z, twist.angular.y", stamped));

        var drive = new AckermannDriveStamped { Drive = { SteeringAngle = 0.25f, Speed = 7 } };
        Assert.Equal([0.25, 7], StateOf("AckermannDriveStamped", "drive.steering_angle, drive.speed", drive));

        var wrench = new WrenchStamped { Wrench = { Force = { X = -1 }, Torque = { Z = 4 } } };
        Assert.Equal([-1, 4], StateOf("WrenchStamped", "wrench.force.x, wrench.torque.z", wrench));

        var joints = new JointState { Name = { "a", "arm::b" }, Position = { 9, 0.5 }, Velocity = { 3, 4 } };
        Assert.Equal([0.5, 3], StateOf("JointState", "'arm::b/position', 'velocity[0]'", joints));

        Assert.Equal([0.5, 0.5], StateOf("Float64", "data, data", new Float64 { Data = 0.5 }));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-2.5)]
    public void A_quaternion_of_any_length_gives_roll_pitch_and_yaw(double length)
    {
        // Fixed axes: first about x, then y, then z.
        var q = System.Numerics.Quaternion.CreateFromAxisAngle(System.Numerics.Vector3.UnitZ, 2.5f)
            * System.Numerics.Quaternion.CreateFromAxisAngle(System.Numerics.Vector3.UnitY, -0.5f)
            * System.Numerics.Quaternion.CreateFromAxisAngle(System.Numerics.Vector3.UnitX, 0.25f);
        var imu = new Imu { Orientation = { X = length * q.X, Y = length * q.Y, Z = length * q.Z, W = length * q.W } };
        double[] angles =
        [
            .. StateOf("Imu", "orientation.roll, orientation.pitch", imu),
            StateOf("Imu", "orientation.roll, orientation.yaw", imu)[1],
        ];
        Assert.Equal([0.25, -0.5, 2.5], angles, (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void A_message_that_lacks_a_field_is_dropped_by_that_fields_name()
    {
        const string Fields = "state: {message: Imu, fields: [angular_velocity.x, orientation.yaw]}";
        var noEstimate = new Imu();
        noEstimate.OrientationCovariance[0] = -1;
        foreach (Imu imu in new[] { new Imu { Orientation = { W = 0 } }, noEstimate })
        {
            var rig = new Rig(Plane + Fields);
            rig.Send("state", imu);
            Assert.Equal(StepStatus.Fallback, rig.Last.Result.Status);
            Assert.Contains("no usable value for orientation.yaw", rig.Last.Result.Reason);
        }
    }

    [Fact]
    public void A_command_has_only_its_filtered_fields_and_stays_within_its_limits_as_a_float()
    {
        var rig = new Rig(Plane + FromOdometry + "}\n" + """
            nominal: {message: TwistStamped, fields: [twist.linear.x, twist.angular.z]}
            command: {message: AckermannDriveStamped, fields: [drive.speed, drive.steering_angle]}
            """);
        rig.Send("state", new Odometry { Pose = { Pose = { Position = { X = 0.75 } } } });
        rig.Send("nominal_command", new TwistStamped
        {
            Header = { FrameId = "base_link" },
            Twist = { Linear = { X = 1, Y = 5 }, Angular = { Z = 1 } },
        });
        var sent = Assert.IsType<AckermannDriveStamped>(rig.Published[^1]);
        Assert.Equal((0.25f, 0f, "base_link"), (sent.Drive.Speed, sent.Drive.Acceleration, sent.Header.FrameId));
        Assert.InRange((double)sent.Drive.SteeringAngle, 0.4 - 1e-7, 0.4);
        Assert.InRange(sent.Header.Stamp.Nanoseconds, rig.Now, rig.Now + 10);
    }

    [Fact]
    public void Joints_and_angles_are_written_as_they_are_read()
    {
        var joints = new JointState { Name = { "b", "a" }, Effort = { 0.125, 0.25 } };
        JointState sent = Echo("JointState", "a/effort, b/effort", joints);
        Assert.Equal(["a", "b"], sent.Name.Span.ToArray());
        Assert.Equal([0.25, 0.125], sent.Effort.Span.ToArray());
        Assert.Empty(sent.Position);

        var pose = new PoseStamped { Pose = { Orientation = { Z = Math.Sin(0.15), W = Math.Cos(0.15) } } };
        Quaternion q = Echo("PoseStamped", "pose.orientation.yaw, pose.orientation.pitch", pose).Pose.Orientation;
        Reference.AssertClose([0, 0, Math.Sin(0.15), Math.Cos(0.15)], [q.X, q.Y, q.Z, q.W], 1e-12);

        static T Echo<T>(string type, string fields, T nominal)
        {
            var rig = new Rig(Plane + FromOdometry + "}\n"
                + $"nominal: {{message: {type}, fields: [{fields}]}}\ncommand: {{message: {type}}}");
            rig.Send("state", new Odometry());
            rig.Send("nominal_command", nominal);
            return Assert.IsType<T>(rig.Published[^1]);
        }
    }

    [Fact]
    public void A_further_topic_completes_the_state_until_it_is_stale()
    {
        var rig = new Rig(Plane + """
            state:
              message: Float64
              fields: ["other:pose.position.y", data]
              timeout: 0.1
              sources: {other: {topic: tracker, message: PoseStamped, timeout: 0.2}}
            """);
        void Drive()
        {
            rig.Send("state", new Float64 { Data = 7 });
            rig.Send("nominal_command", new Command { Values = { 0.4, 0 } });
        }

        Drive();
        Assert.Contains("needs 'other' from /tracker", rig.Last.Result.Reason);

        rig.Send("tracker", new PoseStamped { Pose = { Position = { Y = 0.75 } } });
        rig.Pass(150, Drive);
        Assert.Equal([0.75, 7], rig.Last.State!.Values);
        Reference.AssertClose([0.25, 0], rig.Last.Command, 1e-12);

        rig.Pass(150, Drive);
        Assert.Equal(StepStatus.Fallback, rig.Last.Result.Status);
        Assert.Contains("needs 'other' from /tracker", rig.Last.Result.Reason);
    }

    [Theory]
    [InlineData(false, 0.0625, 0.25)]
    [InlineData(true, 0, 0.25)]
    [InlineData(true, 0.0625, 0)]
    [InlineData(true, -1, double.NaN)]
    public void A_messages_covariance_shrinks_the_set_if_that_is_asked_for(bool used, double variance, double command)
    {
        var rig = new Rig(Plane + FromOdometry + $", use_covariance: {(used ? "true" : "false")}}}");
        var odometry = new Odometry { Pose = { Pose = { Position = { X = 0.75 } } } };
        odometry.Pose.Covariance[0] = variance;
        odometry.Pose.Covariance[7] = 100;
        rig.Send("state", odometry);
        rig.Send("nominal_command", new Command { Values = { 0.4, 0 } });
        Assert.Equal(command, rig.Last.Result.Status == StepStatus.Fallback ? double.NaN : rig.Last.Command[0], 1e-12);
    }

    [Theory]
    [InlineData("state: {message: Odometry}", "state.fields", "is required for nav_msgs/msg/Odometry")]
    [InlineData("state: {message: Twist, fields: [linear.x]}", "state.fields", "has 1 fields, but needs 2")]
    [InlineData("state: {message: Twist, fields: [linear.x, twist.linear.y]}", "'twist.linear.y'", "angular.z")]
    [InlineData("state: {fields: [linear.x, linear.y]}", "state.message", "is required with state.fields")]
    [InlineData("nominal: {message: Twist, fields: [linear.x, linear.x]}", "nominal.fields", "twice")]
    [InlineData("state: {message: Float64, fields: [data, 'a:data']}", "state.sources.a.topic", "required")]
    [InlineData("state: {message: Float64, fields: [data, data], use_covariance: true}", "use_covariance", "no field")]
    public void A_mistake_is_refused_with_its_parameter(string parameters, string name, string cause)
    {
        string message = Assert.Throws<InputException>(() => Rig.Read(Plane + parameters)).Message;
        Assert.Contains(name, message);
        Assert.Contains(cause, message);
    }

    private static double[] StateOf<T>(string type, string fields, T message)
    {
        var rig = new Rig(Plane + $"state: {{message: {type}, fields: [{fields}]}}");
        rig.Send("state", message);
        return rig.Last.State!.Values;
    }
}
