using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>
/// Holds each joint state against the last, and against how fast the joints can move. A second publisher, such as a
/// forgotten <c>joint_state_publisher</c>, or a driver that starts with zeros, gives states that no arm could have
/// reached. One such state is dropped. Two in a row stop the arm. If they keep coming and agree with each other,
/// they are the new truth.
/// </summary>
internal sealed class LeapDetector(int joints)
{
    public static readonly Reason Conflict = new(
        Severity.Warning, "the joint states leap faster than model.max_speed allows; is there a second publisher?");

    private const long TimeToConfirm = Nanoseconds.PerSecond / 10;
    private const int StatesToConfirm = 3;

    // An arm may overshoot its speed limit, and stamps are not exact.
    private const double SpeedAllowance = 2;

    private static readonly MessageFault Leap =
        new("has a joint further from its last position than model.max_speed allows; is there a second publisher?");

    private readonly Sample _accepted = new(joints);
    private readonly Sample _suspect = new(joints);
    private bool _hasAccepted;
    private int _suspects;
    private int _agreeingSuspects;
    private long _firstAgreeingTime;

    /// <summary>Whether the newest state was dropped as a leap.</summary>
    public bool HasSuspect => _suspects > 0;

    public bool IsInConflict => _suspects > 1;

    /// <summary>When a joint of the newest accepted state was measured.</summary>
    public long TimeOf(int joint) => _accepted.Times[joint];

    /// <summary>Returns why the state is to be dropped, or null.</summary>
    public MessageFault? Judge(ArmRobot robot, JointReadings state, long now)
    {
        if (!_hasAccepted || _accepted.CanReach(robot, state))
        {
            return null;
        }

        if (_suspects == 0 || !_suspect.CanReach(robot, state))
        {
            _agreeingSuspects = 0;
            _firstAgreeingTime = now;
        }

        _suspect.Take(state);
        _suspects = Math.Min(_suspects + 1, StatesToConfirm);
        _agreeingSuspects = Math.Min(_agreeingSuspects + 1, StatesToConfirm);
        bool isConfirmed = _agreeingSuspects == StatesToConfirm && now - _firstAgreeingTime >= TimeToConfirm;
        return isConfirmed ? null : Leap;
    }

    public void Accept(JointReadings state)
    {
        _accepted.Take(state);
        _hasAccepted = true;
        _suspects = 0;
    }

    public void Reset()
    {
        _hasAccepted = false;
        _suspects = 0;
    }

    private sealed class Sample(int joints)
    {
        private readonly double[] _positions = new double[joints];

        public long[] Times { get; } = new long[joints];

        public void Take(JointReadings state)
        {
            state.Values.CopyTo(_positions, 0);
            state.Times.CopyTo(Times, 0);
        }

        public bool CanReach(ArmRobot robot, JointReadings state)
        {
            for (int joint = 0; joint < _positions.Length; joint++)
            {
                double seconds = Math.Abs(Nanoseconds.ToSeconds(state.Times[joint] - Times[joint]));
                double reach = SpeedAllowance * robot.Arm.Limits[joint].TravelIn(seconds) + robot.Arm.MaxHoldError;
                double change = state.Values[joint] - _positions[joint];
                if (Math.Abs(change) > reach && robot.Angles.AsSpan().Contains(joint))
                {
                    change = Math.IEEERemainder(change, Math.Tau);
                }

                if (Math.Abs(change) > reach)
                {
                    return false;
                }
            }

            return true;
        }
    }
}
