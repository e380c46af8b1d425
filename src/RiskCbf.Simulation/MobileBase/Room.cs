using RiskCbf.MobileBase;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>What the simulated base can run into. The base starts at the origin, facing along x.</summary>
internal sealed record Room(IReadOnlyList<Solid> Solids)
{
    private const double HalfLength = 4;
    private const double HalfWidth = 3;
    private const int Obstacles = 12;
    private const double ClearStart = 1;

    public IReadOnlyList<Person> People { get; init; } = [];

    /// <summary>Four walls around posts of 0.1 to 0.8 m across and boxes of 0.2 to 1 m a side.</summary>
    public static Room Cluttered(int seed)
    {
        Random random = Seeds.For(seed, Seeds.Room);
        List<Solid> obstacles = [];
        while (obstacles.Count < Obstacles)
        {
            var centre = new Pose2(
                random.Between(
                    -HalfLength, HalfLength), random.Between(-HalfWidth, HalfWidth), random.Between(0, Math.PI));
            Solid obstacle = obstacles.Count % 2 == 0
                ? Solid.Post(centre.X, centre.Y, random.Between(0.05, 0.4))
                : Solid.Box(centre, random.Between(0.2, 1), random.Between(0.2, 1));
            if (obstacle.GapTo(Solid.Post(0, 0, ClearStart)) > 0)
            {
                obstacles.Add(obstacle);
            }
        }

        return new([.. Walls(-HalfLength, HalfLength, HalfWidth), .. obstacles]);
    }

    /// <summary>A wall 0.15 m thick across the way, with an opening straight ahead.</summary>
    public static Room Doorway(double distance, double opening) => new(
    [
        Solid.Box(new(distance, opening / 2 + 2, 0), 0.15, 4),
        Solid.Box(new(distance, -opening / 2 - 2, 0), 0.15, 4),
    ]);

    public static Solid[] Walls(double back, double front, double halfWidth) =>
    [
        Solid.Wall(front, -halfWidth, front, halfWidth),
        Solid.Wall(front, halfWidth, back, halfWidth),
        Solid.Wall(back, halfWidth, back, -halfWidth),
        Solid.Wall(back, -halfWidth, front, -halfWidth),
    ];

    /// <summary>To whatever stands still.</summary>
    public double GapTo(Solid body)
    {
        double least = double.PositiveInfinity;
        foreach (Solid solid in Solids)
        {
            least = Math.Min(least, solid.GapTo(body));
        }

        return least;
    }
}
