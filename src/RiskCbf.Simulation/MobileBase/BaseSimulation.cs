using RiskCbf.MobileBase;
using RiskCbf.Simulation.Noise;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>
/// A base in a room. It follows commands late and within its limits, and slips. When it touches something that stands,
/// that is counted and it is stopped dead. Touching a person is counted if the base is moving.
/// </summary>
internal sealed class BaseSimulation
{
    /// <summary>The step in seconds at which it moves and is tested for contact.</summary>
    public const double Tick = 0.005;

    // Touching again counts as a new contact once the base has been this many metres from everything.
    private const double PartedGap = 0.05;

    // In m/s. A slower base is at rest, and a person who touches it has walked into it.
    private const double RestSpeed = 0.02;

    // The seconds in which a car's steering goes from straight ahead to full lock.
    private const double SteeringTime = 0.3;

    private readonly Random _slips;
    private readonly Queue<(double Due, Velocity2 Command)> _pending = new();
    private readonly double _maxCornerDistance;
    private readonly double[] _secondsWalked;
    private readonly HashSet<int> _peopleHit = [];
    private Velocity2 _target;
    private Velocity2 _slip;
    private double _curvature;
    private long _ticks;
    private bool _touching;

    // A lower bound on the gap to the room. The geometry is looked at only when the bound says too little.
    private double _gap;

    public BaseSimulation(Room room, BaseSettings settings, int seed)
    {
        Room = room;
        Settings = settings;
        Laser = new Laser(settings, seed);
        Camera = new DepthCamera(settings, seed);
        _slips = Seeds.For(seed, Seeds.Slip);
        _maxCornerDistance = settings.Body.Corners.Max(corner => double.Hypot(corner.X, corner.Y));
        _secondsWalked = new double[room.People.Count];
    }

    public Room Room { get; }

    public BaseSettings Settings { get; }

    public Laser Laser { get; }

    public DepthCamera Camera { get; }

    /// <summary>What there is to see now, people included.</summary>
    public IReadOnlyList<Solid> Solids =>
        [.. Room.Solids, .. Room.People.Select((person, index) => person.After(_secondsWalked[index]))];

    public double Time => _ticks * Tick;

    public Pose2 Pose { get; private set; }

    public Pose2 OdometryPose { get; private set; }

    /// <summary>The velocity of the wheels.</summary>
    public Velocity2 Velocity { get; private set; }

    public double Distance { get; private set; }

    /// <summary>With anything, people included.</summary>
    public int Contacts { get; private set; }

    public int PeopleHit => _peopleHit.Count;

    /// <summary>The least gap so far to anything that stands. Zero after a contact.</summary>
    public double LeastGap { get; private set; } = double.PositiveInfinity;

    public void Command(Velocity2 command) => _pending.Enqueue((Time + Settings.Delay, command));

    public void AdvanceTo(double time)
    {
        long ticksPerSlip = Math.Max((long)Math.Round(Settings.SlipPeriod / Tick), 1);
        while (Time + Tick / 2 < time)
        {
            while (_pending.TryPeek(out var next) && next.Due < Time + Tick / 2)
            {
                _target = _pending.Dequeue().Command;
            }

            if (_ticks % ticksPerSlip == 0)
            {
                _slip = new(DrawSlip(), DrawSlip(), DrawSlip());
            }

            Velocity2 before = Velocity;
            Accelerate();
            Move(before.HalfwayTo(Velocity));
            MovePeople();
            _ticks++;
        }
    }

    private double DrawSlip() => Settings.Slip * StandardNoise.Draw(Settings.SlipLaw, _slips);

    private void Accelerate()
    {
        double dx = _target.X - Velocity.X;
        double dy = _target.Y - Velocity.Y;
        bool isBraking = dx * Velocity.X + dy * Velocity.Y < 0;
        double maxChange = Tick * (isBraking ? Settings.Deceleration : Settings.Acceleration);
        double shareLeft = Math.Max(1 - maxChange / double.Hypot(dx, dy), 0);
        double forward = _target.X - shareLeft * dx;
        double turnRate = Settings.MinTurningRadius > 0 ? forward * NextCurvature() : NextTurnRate();
        Velocity = new(forward, _target.Y - shareLeft * dy, turnRate);
    }

    private double NextTurnRate()
    {
        double change = _target.Yaw - Velocity.Yaw;
        bool isBraking = change * Velocity.Yaw < 0;
        double maxChange = Tick * (isBraking ? Settings.AngularDeceleration : Settings.AngularAcceleration);
        return Velocity.Yaw + Math.Clamp(change, -maxChange, maxChange);
    }

    /// <summary>A stop centres the steering.</summary>
    private double NextCurvature()
    {
        double fullLock = 1 / Settings.MinTurningRadius;
        double wanted = _target.X == 0 ? 0 : Math.Clamp(_target.Yaw / _target.X, -fullLock, fullLock);
        double maxChange = fullLock * Tick / SteeringTime;
        _curvature += Math.Clamp(wanted - _curvature, -maxChange, maxChange);
        return _curvature;
    }

    private double OutlineSpeed(Velocity2 velocity) => velocity.Speed + _maxCornerDistance * Math.Abs(velocity.Yaw);

    private void Move(Velocity2 wheels)
    {
        var actual = new Velocity2(
            wheels.X + _slip.X * wheels.Speed, wheels.Y + _slip.Y * wheels.Speed, wheels.Yaw * (1 + _slip.Yaw));
        Pose2 next = Pose.After(actual, Tick);
        _gap -= OutlineSpeed(actual) * Tick;
        if (_gap <= LeastGap || _touching)
        {
            MeasureGap(next);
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

    private void MeasureGap(Pose2 pose)
    {
        _gap = Room.GapTo(Settings.Body.At(pose));
        LeastGap = Math.Clamp(_gap, 0, LeastGap);
        if (_gap <= 0 && !_touching)
        {
            Contacts++;
        }

        _touching = _gap <= (_touching ? PartedGap : 0);
    }

    private void MovePeople()
    {
        foreach (var (index, person) in Room.People.Index())
        {
            if (Pose.X >= person.Cue || _secondsWalked[index] > 0)
            {
                _secondsWalked[index] += Tick;
            }

            bool isHit = OutlineSpeed(Velocity) > RestSpeed
                && person.After(_secondsWalked[index]).GapTo(Settings.Body.At(Pose)) <= 0;
            if (isHit && _peopleHit.Add(index))
            {
                Contacts++;
            }
        }
    }
}
