using RiskCbf.MobileBase;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>The reckless driver in many seeded rooms. The figures do not depend on the number of threads.</summary>
/// <param name="RoomsWithContact">In how many the base touched anything.</param>
/// <param name="Contacts">How often it did in all.</param>
/// <param name="Distance">The mean way covered in a room, in metres.</param>
/// <param name="LeastGap">The least true gap in any room, in metres.</param>
internal sealed record RoomStudy(int RoomsWithContact, int Contacts, double Distance, double LeastGap)
{
    public const double Seconds = 30;

    public static RoomStudy Run(BaseExperiment scenario, IEnumerable<int> seeds)
    {
        var runs = seeds.AsParallel().AsOrdered().Select(seed =>
        {
            var room = Room.Cluttered(seed);
            var driver = new RecklessDriver(room, seed, scenario.Model.Drive);
            BaseSimulation end = scenario.Start(room, seed, driver.Command).RunUntil(Seconds).Simulation;
            return (end.Contacts, end.Distance, end.LeastGap);
        }).ToList();
        return new(
            runs.Count(run => run.Contacts > 0),
            runs.Sum(run => run.Contacts),
            runs.Average(run => run.Distance),
            runs.Min(run => run.LeastGap));
    }

    /// <summary>
    /// Whether the base gets through a doorway that is a little wider than itself and 3 m away, without contact and
    /// within 10 s. The driver asks for the top speed and steers for the middle.
    /// </summary>
    public static bool PassesDoorway(BaseExperiment scenario, int seed, double spare = 0.3)
    {
        const double Distance = 3;
        const double Patience = 10;
        Solid body = scenario.Truth.Body;
        double through = Distance + 0.2 + body.Radius - body.Corners.Min(corner => corner.X);
        Trial trial = scenario.Start(Room.Doorway(Distance, body.Width + spare), seed, Hall.Drive);
        while (trial.Simulation.Time < Patience && trial.Simulation.Pose.X < through)
        {
            trial.Step();
        }

        return trial.Simulation.Pose.X >= through && trial.Simulation.Contacts == 0;
    }
}
