using RiskCbf.MobileBase;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>What the simulated base can run into. The base starts at the origin, facing along x.</summary>
internal sealed record Room(IReadOnlyList<Solid> Solids)
{
    public const double Length = 8;
    public const double Width = 6;

    private const int Obstacles = 12;
    private const double ClearStart = 1;

    /// <summary>Four walls around posts of 0.1 to 0.8 m across and boxes of 0.2 to 1 m a side.</summary>
    public static Room Cluttered(int seed)
    {
        const double X = Length / 2, Y = Width / 2;
        List<Solid> solids =
            [Solid.Wall(X, -Y, X, Y), Solid.Wall(X, Y, -X, Y), Solid.Wall(-X, Y, -X, -Y), Solid.Wall(-X, -Y, X, -Y)];
        Random random = Seeds.For(seed, Seeds.Room);
        for (int placed = 0; placed < Obstacles;)
        {
            var centre = new Pose2(random.Between(-X, X), random.Between(-Y, Y), random.Between(0, Math.PI));
            Solid obstacle = placed % 2 == 0
                ? Solid.Post(centre.X, centre.Y, random.Between(0.05, 0.4))
                : Solid.Box(centre, random.Between(0.2, 1), random.Between(0.2, 1));
            if (obstacle.GapTo(Solid.Post(0, 0, ClearStart)) > 0)
            {
                solids.Add(obstacle);
                placed++;
            }
        }

        return new(solids);
    }

    /// <summary>A wall 0.15 m thick across the way, with an opening straight ahead.</summary>
    public static Room Doorway(double distance, double opening) => new(
    [
        Solid.Box(new(distance, opening / 2 + 2, 0), 0.15, 4),
        Solid.Box(new(distance, -opening / 2 - 2, 0), 0.15, 4),
    ]);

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
