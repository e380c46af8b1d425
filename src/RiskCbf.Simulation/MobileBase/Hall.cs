using RiskCbf.MobileBase;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>
/// An obstacle course along the x axis: someone crosses, then comes a narrow passage, then someone else crosses, and at
/// the end is a wall or a table top. Its driver goes down the middle at top speed.
/// </summary>
internal static class Hall
{
    public const double PassageEnd = 7;

    // By how many metres the passage is wider than the robot. A camera loses sight of the sides and has to remember
    // them, which takes a larger margin.
    private const double PassageSpare = 0.2;
    private const double PassageSpareForCamera = 0.35;

    private const double Start = -1;
    private const double End = 13;
    private const double HalfWidth = 3.5;
    private const double PassageStart = 5.5;
    private const double LookAhead = 0.7;

    /// <param name="body">The robot.</param>
    /// <param name="hasTable">
    /// Whether it is the hall for a camera, with a table top above the laser and below the robot's top.
    /// </param>
    public static Room For(Solid body, bool hasTable)
    {
        double opening = body.Width + (hasTable ? PassageSpareForCamera : PassageSpare);
        double side = HalfWidth - opening / 2;
        Solid Block(int sign) => Solid.Box(
            new((PassageStart + PassageEnd) / 2, sign * (HalfWidth - side / 2), 0), PassageEnd - PassageStart, side);
        Solid tableTop = Solid.Box(new(12, 0, 0), 0.8, 1.4) with { Bottom = 0.35, Top = 0.4 };

        Solid[] solids = [.. Room.Walls(Start, End, HalfWidth), Block(1), Block(-1)];
        return new Room(hasTable ? [.. solids, tableTop] : solids)
        {
            People =
            [
                Person.Crossing(x: 3.5, fromY: 3, speed: 1, RecklessDriver.TopSpeed),
                Person.Crossing(x: 10, fromY: -3, speed: 1.2, RecklessDriver.TopSpeed),
            ],
        };
    }

    /// <summary>Top speed, steering for the x axis.</summary>
    public static Velocity2 Drive(double time, Pose2 pose) =>
        new(RecklessDriver.TopSpeed, 0, 2 * (Math.Atan2(-pose.Y, LookAhead) - pose.Yaw));
}
