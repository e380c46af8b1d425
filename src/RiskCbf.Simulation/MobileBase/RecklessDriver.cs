using RiskCbf.MobileBase;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>
/// Picks an obstacle or a wall and drives at it, without slowing down to turn. It picks another every few seconds,
/// and backs off blindly when it gets nowhere.
/// </summary>
internal sealed class RecklessDriver(Room room, int seed, Drive drive = Drive.Differential)
{
    public const double TopSpeed = 1;
    public const double TopTurnRate = 1.5;

    // It is stuck if it has not come this many metres in this many seconds.
    private const double Progress = 0.05;
    private const double Patience = 1;

    private readonly Random _random = Seeds.For(seed, Seeds.Driver);
    private (double X, double Y) _goal;
    private double _speed;
    private double _nextPick = double.NegativeInfinity;
    private double _reverseUntil = double.NegativeInfinity;
    private (double Time, Pose2 Pose)? _lastProgress;

    public Velocity2 Command(double time, Pose2 pose)
    {
        if (IsStuck(time, pose))
        {
            _lastProgress = (time, pose);
            _nextPick = time;
            _reverseUntil = time + _random.Between(0.3, 0.9);
        }

        if (time >= _nextPick)
        {
            PickGoal(time);
        }

        double bearing = Pose2.Wrap(Math.Atan2(_goal.Y - pose.Y, _goal.X - pose.X) - pose.Yaw);
        double speed = time < _reverseUntil ? -_speed : _speed;
        var (left, forward) = drive == Drive.Omnidirectional ? Math.SinCos(bearing) : (0, 1);
        return new(speed * forward, speed * left, Math.Clamp(2 * bearing, -TopTurnRate, TopTurnRate));
    }

    private bool IsStuck(double time, Pose2 pose)
    {
        if (_lastProgress is var (since, from) && double.Hypot(pose.X - from.X, pose.Y - from.Y) <= Progress)
        {
            return time - since > Patience;
        }

        _lastProgress = (time, pose);
        return false;
    }

    private void PickGoal(double time)
    {
        _goal = room.Solids[_random.Next(room.Solids.Count)].Centre;

        // Half of the runs are at the top speed.
        _speed = Math.Min(_random.Between(0.5, 1.5), 1) * TopSpeed;
        _nextPick = time + _random.Between(3, 6);
    }
}
