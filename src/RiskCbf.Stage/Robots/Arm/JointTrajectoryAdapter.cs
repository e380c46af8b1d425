using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>
/// A streamed <c>JointTrajectory</c>, in which each message has the next setpoint. A planned trajectory is refused: the
/// filter checks one step at a time, and going straight to its end would be another motion.
/// </summary>
internal sealed class JointTrajectoryAdapter(string[] joints, JointField commanded, double dt, bool interpolates)
    : NamedCommandAdapter(JointTrajectory.RosType, joints, commanded)
{
    // A setpoint further ahead is a goal that was meant to be approached slowly.
    private const long FurthestSetpoint = Nanoseconds.PerSecond / 2;

    private static readonly MessageFault NoPoints = new("has no points");

    private static readonly MessageFault ManyPoints =
        new("is a trajectory of many points, but only a stream of single setpoints can be checked");

    private static readonly MessageFault TooFarAhead =
        new("has its point more than 0.5 s ahead, but only a stream of near setpoints can be checked");

    private readonly long _period = Nanoseconds.FromSeconds(dt);

    public override void Subscribe(InputChannel channel, Qos qos, ReadingHandler receive)
    {
        var command = new double[Length];
        channel.Subscribe<JointTrajectory>(qos, message =>
        {
            if (Read(message, channel.Now, command) is { } fault)
            {
                channel.Reject(fault);
                return;
            }

            // The header's stamp is when to start, not when it was sent. A setpoint is late only once its time is past.
            long due = DueTime(message, channel.Now);
            receive(new Reading(command, due < channel.Now ? due : 0));
        });
    }

    /// <summary>One point. A stamp of zero tells a trajectory controller to start at once.</summary>
    /// <remarks>
    /// Humble's controller spends its first cycle on a new trajectory where the arm is. If each cycle brought a point
    /// that is due later, the arm would stand still, and leap when a message is late. So a position is due at once,
    /// unless the controller is known to be fast. A velocity needs a time over which to be integrated.
    /// </remarks>
    public override CommandPublisher Advertise(IPorts ports, string topic)
    {
        Action<JointTrajectory> publish = ports.Advertise<JointTrajectory>(topic);
        var message = new JointTrajectory();
        message.JointNames.Set(Joints);
        JointTrajectoryPoint point = message.Points.Add();
        long due = interpolates || Commanded == JointField.Velocity ? _period : 0;
        point.TimeFromStart.Sec = (int)(due / Nanoseconds.PerSecond);
        point.TimeFromStart.Nanosec = (uint)(due % Nanoseconds.PerSecond);
        return (command, _) =>
        {
            ValuesOf(point).Set(command.Values);
            publish(message);
        };
    }

    private static long DueTime(JointTrajectory message, long now)
    {
        long start = message.Header.Stamp.Nanoseconds == 0 ? now : message.Header.Stamp.Nanoseconds;
        if (message.Points.Span is not [.., var last])
        {
            return now;
        }

        return start + last.TimeFromStart.Sec * Nanoseconds.PerSecond + last.TimeFromStart.Nanosec;
    }

    private Sequence<double> ValuesOf(JointTrajectoryPoint point) =>
        Commanded == JointField.Position ? point.Positions : point.Velocities;

    private MessageFault? Read(JointTrajectory message, long now, Span<double> command)
    {
        if (message.Points.Span is not [.., var last])
        {
            // No points is how a trajectory is cancelled.
            command.Clear();
            return Commanded == JointField.Velocity ? null : NoPoints;
        }

        long ahead = DueTime(message, now) - now;
        if (message.Points.Count > 1 && !IsOneSetpoint(message) && !IsSlidingWindow(message, now, ahead))
        {
            return ManyPoints;
        }

        bool isTooFarAhead = message.Points.Count == 1 && ahead > Math.Max(FurthestSetpoint, 2 * _period);
        return isTooFarAhead ? TooFarAhead : Arrange(message.JointNames.Span, ValuesOf(last).Span, command);
    }

    /// <summary>For Gazebo, MoveIt Servo of Humble repeats its one point.</summary>
    private bool IsOneSetpoint(JointTrajectory message)
    {
        foreach (JointTrajectoryPoint point in message.Points.Span)
        {
            if (!ValuesOf(point).Span.SequenceEqual(ValuesOf(message.Points[0]).Span))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Later versions of Servo send their recent setpoints again with each new one. Such a window reaches about as far
    /// into the past as into the future, where a plan starts now.
    /// </summary>
    private static bool IsSlidingWindow(JointTrajectory message, long now, long ahead)
    {
        long stamp = message.Header.Stamp.Nanoseconds;
        return stamp != 0 && ahead <= FurthestSetpoint && now - stamp >= ahead / 2;
    }
}
