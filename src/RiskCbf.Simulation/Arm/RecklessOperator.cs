using RiskCbf.Arm.Collision;
using RiskCbf.Stage.Robots.Arm;

namespace RiskCbf.Simulation.Arm;

/// <summary>One move of a <see cref="RecklessOperator"/>.</summary>
/// <param name="Goal">Where it heads, along a straight line in joint space.</param>
/// <param name="End">The time at which it gives up.</param>
/// <param name="Target">The set that the goal is in contact with, or null on the way home.</param>
internal sealed record ArmMove(double[] Goal, double End, CollisionSet? Target);

/// <summary>Drives an arm at full speed into each of its collision sets in turn, and home in between.</summary>
internal sealed class RecklessOperator
{
    // In rad/s or m/s, for a joint without a speed limit.
    private const double DefaultSpeed = 1;

    // In seconds: how long it goes on pushing, and the time constant with which it settles on a goal.
    private const double Persistence = 1;
    private const double Settling = 0.1;

    private readonly ArmRobot _robot;

    public RecklessOperator(ArmRobot robot, ArmProbe probe, double[] home, Random random)
    {
        _robot = robot;
        List<ArmMove> moves = [];
        double time = 0;
        foreach (CollisionSet set in robot.Options.SafeSets.OfType<CollisionSet>())
        {
            double[] goal = probe.DrawCollidingPosition(set, random) ?? probe.DrawFreePosition(random);
            double duration = TravelTime(robot, home, goal) + Persistence;
            moves.Add(new ArmMove(goal, time + duration, set));
            moves.Add(new ArmMove(home, time + 2 * duration, null));
            time += 2 * duration;
        }

        Moves = moves;
    }

    public IReadOnlyList<ArmMove> Moves { get; }

    /// <summary>Writes the command that heads straight for a goal, with one joint at its top speed.</summary>
    /// <param name="robot">The arm.</param>
    /// <param name="position">Where it is.</param>
    /// <param name="goal">Where it is to go.</param>
    /// <param name="settling">The least time in which to get there.</param>
    /// <param name="nominal">Receives a velocity or a position, whichever the arm takes.</param>
    public static void HeadFor(
        ArmRobot robot, ReadOnlySpan<double> position, ReadOnlySpan<double> goal, double settling, Span<double> nominal)
    {
        double time = Math.Max(TravelTime(robot, position, goal), Math.Max(settling, robot.Arm.Dt));
        for (int joint = 0; joint < nominal.Length; joint++)
        {
            double velocity = (goal[joint] - position[joint]) / time;
            nominal[joint] = robot is PositionArm ? position[joint] + robot.Arm.Dt * velocity : velocity;
        }
    }

    /// <summary>The seconds from one position to another, at top speed.</summary>
    public static double TravelTime(ArmRobot robot, ReadOnlySpan<double> from, ReadOnlySpan<double> to)
    {
        double time = 0;
        for (int joint = 0; joint < from.Length; joint++)
        {
            double speed = robot.Arm.Limits[joint].Speed;
            time = Math.Max(time, Math.Abs(to[joint] - from[joint]) / (double.IsFinite(speed) ? speed : DefaultSpeed));
        }

        return time;
    }

    /// <summary>Writes the nominal command. After the last move it starts again.</summary>
    public void Command(ReadOnlySpan<double> position, double time, Span<double> nominal)
    {
        time %= Moves[^1].End;
        int move = 0;
        while (Moves[move].End <= time)
        {
            move++;
        }

        HeadFor(_robot, position, Moves[move].Goal, Settling, nominal);
    }
}
