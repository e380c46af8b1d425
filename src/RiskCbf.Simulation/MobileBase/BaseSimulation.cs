using RiskCbf.MobileBase;
using RiskCbf.Simulation.Noise;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>
/// A base in a room. It follows commands late and within its limits, and slips. When it touches something, that
/// is counted and it is stopped dead.
/// </summary>
internal sealed class BaseSimulation
{
    /// <summary>The step in seconds at which it moves and is tested for contact.</summary>
    public const double Tick = 0.005;

    // Touching again counts as a new contact once the base has been this far from everything.
    private const double Parted = 0.05;

    private readonly Random _slips;
    private readonly Queue<(double Due, Velocity2 Command)> _pending = new();
    private readonly double _lever;
    private Velocity2 _target;
    private Velocity2 _slip;
    private long _ticks;
    private bool _touching;

    // A lower bound on the gap to the room. The geometry is looked at only when the bound says too little.
    private double _gap;

    public BaseSimulation(Room room, BaseSettings settings, int seed)
    {
        (Room, Settings) = (room, settings);
        (_slips, Laser) = (Seeds.For(seed, Seeds.Slip), new Laser(room, settings, seed));
        _lever = settings.Body.Corners.Max(corner => double.Hypot(corner.X, corner.Y));
    }

    public Room Room { get; }

    public BaseSettings Settings { get; }

    public Laser Laser { get; }

    public double Time => _ticks * Tick;

    public Pose2 Pose { get; private set; }

    public Pose2 OdometryPose { get; private set; }

    /// <summary>The velocity of the wheels.</summary>
    public Velocity2 Velocity { get; private set; }

    public double Distance { get; private set; }

    public int Contacts { get; private set; }

    /// <summary>The least gap to anything so far. Zero after a contact.</summary>
    public double LeastGap { get; private set; } = double.PositiveInfinity;

    public void Command(Velocity2 command) => _pending.Enqueue((Time + Settings.Delay, command));

    public void AdvanceTo(double time)
    {
        while (Time + Tick / 2 < time)
        {
            while (_pending.TryPeek(out var next) && next.Due < Time + Tick / 2)
            {
                _target = _pending.Dequeue().Command;
            }

            if (_ticks % Math.Max((long)Math.Round(Settings.SlipPeriod / Tick), 1) == 0)
            {
                _slip = new(DrawSlip(), DrawSlip(), DrawSlip());
            }

            Velocity2 before = Velocity;
            Accelerate();
            Move(before.HalfwayTo(Velocity));
            _ticks++;
        }
    }

    private double DrawSlip() => Settings.Slip * StandardNoise.Draw(Settings.SlipLaw, _slips);

    private void Accelerate()
    {
        var (x, y, yaw) = Velocity;
        double dx = _target.X - x, dy = _target.Y - y, turn = _target.Yaw - yaw;
        double linear = Tick * (dx * x + dy * y < 0 ? Settings.Deceleration : Settings.Acceleration);
        double angular = Tick * (turn * yaw < 0 ? Settings.AngularDeceleration : Settings.AngularAcceleration);
        double left = Math.Max(1 - linear / double.Hypot(dx, dy), 0);
        Velocity = new(_target.X - left * dx, _target.Y - left * dy, yaw + Math.Clamp(turn, -angular, angular));
    }

    private void Move(Velocity2 wheels)
    {
        var actual = new Velocity2(
            wheels.X + _slip.X * wheels.Speed, wheels.Y + _slip.Y * wheels.Speed, wheels.Yaw * (1 + _slip.Yaw));
        Pose2 next = Pose.After(actual, Tick);
        _gap -= (actual.Speed + _lever * Math.Abs(actual.Yaw)) * Tick;
        if (_gap <= LeastGap || _touching)
        {
            _gap = Room.GapTo(Settings.Body.At(next));
            LeastGap = Math.Clamp(_gap, 0, LeastGap);
            Contacts += _gap <= 0 && !_touching ? 1 : 0;
            _touching = _gap <= (_touching ? Parted : 0);
        }

        if (_gap <= 0)
        {
            Velocity = default;
            return;
        }

        Pose = next;
        OdometryPose = OdometryPose.After(Settings.OdometrySeesSlip ? actual : wheels, Tick);
        Distance += actual.Speed * Tick;
    }
}
