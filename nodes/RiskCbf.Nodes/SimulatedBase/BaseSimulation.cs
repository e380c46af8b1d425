using RiskCbf.MobileBase;

namespace RiskCbf.Nodes.SimulatedBase;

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

    private readonly Random slips;
    private readonly Queue<(double Due, Velocity2 Command)> pending = new();
    private readonly double lever;
    private Velocity2 target;
    private Velocity2 slip;
    private long ticks;
    private bool touching;

    // A lower bound on the gap to the room. The geometry is looked at only when the bound says too little.
    private double gap;

    public BaseSimulation(Room room, BaseSettings settings, int seed)
    {
        (Room, Settings) = (room, settings);
        (slips, Laser) = (Seeds.For(seed, Seeds.Slip), new Laser(room, settings, seed));
        lever = settings.Body.Corners.Max(corner => double.Hypot(corner.X, corner.Y));
    }

    public Room Room { get; }

    public BaseSettings Settings { get; }

    public Laser Laser { get; }

    public double Time => ticks * Tick;

    public Pose2 Pose { get; private set; }

    public Pose2 OdometryPose { get; private set; }

    /// <summary>The velocity of the wheels.</summary>
    public Velocity2 Velocity { get; private set; }

    public double Distance { get; private set; }

    public int Contacts { get; private set; }

    /// <summary>The least gap to anything so far. Zero after a contact.</summary>
    public double LeastGap { get; private set; } = double.PositiveInfinity;

    public void Command(Velocity2 command) => pending.Enqueue((Time + Settings.Delay, command));

    public void AdvanceTo(double time)
    {
        while (Time + Tick / 2 < time)
        {
            while (pending.TryPeek(out var next) && next.Due < Time + Tick / 2)
            {
                target = pending.Dequeue().Command;
            }

            if (ticks % Math.Max((long)Math.Round(Settings.SlipPeriod / Tick), 1) == 0)
            {
                slip = new(DrawSlip(), DrawSlip(), DrawSlip());
            }

            Velocity2 before = Velocity;
            Accelerate();
            Move(before.HalfwayTo(Velocity));
            ticks++;
        }
    }

    private double DrawSlip() => Settings.Slip * Noise.Draw(Settings.SlipLaw, slips);

    private void Accelerate()
    {
        var (x, y, yaw) = Velocity;
        double dx = target.X - x, dy = target.Y - y, turn = target.Yaw - yaw;
        double linear = Tick * (dx * x + dy * y < 0 ? Settings.Deceleration : Settings.Acceleration);
        double angular = Tick * (turn * yaw < 0 ? Settings.AngularDeceleration : Settings.AngularAcceleration);
        double left = Math.Max(1 - linear / double.Hypot(dx, dy), 0);
        Velocity = new(target.X - left * dx, target.Y - left * dy, yaw + Math.Clamp(turn, -angular, angular));
    }

    private void Move(Velocity2 wheels)
    {
        var actual = new Velocity2(
            wheels.X + slip.X * wheels.Speed, wheels.Y + slip.Y * wheels.Speed, wheels.Yaw * (1 + slip.Yaw));
        Pose2 next = Pose.After(actual, Tick);
        gap -= (actual.Speed + lever * Math.Abs(actual.Yaw)) * Tick;
        if (gap <= LeastGap || touching)
        {
            gap = Room.GapTo(Settings.Body.At(next));
            LeastGap = Math.Clamp(gap, 0, LeastGap);
            Contacts += gap <= 0 && !touching ? 1 : 0;
            touching = gap <= (touching ? Parted : 0);
        }

        if (gap <= 0)
        {
            Velocity = default;
            return;
        }

        Pose = next;
        OdometryPose = OdometryPose.After(Settings.OdometrySeesSlip ? actual : wheels, Tick);
        Distance += actual.Speed * Tick;
    }
}
