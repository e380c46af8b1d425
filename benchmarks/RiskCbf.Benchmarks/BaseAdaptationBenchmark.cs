using RiskCbf.Ros;
using RiskCbf.Simulation.MobileBase;
using RiskCbf.Testing;

namespace RiskCbf.Benchmarks;

/// <summary>
/// The table on a mobile base in docs/disturbance.md: the reckless driver in rooms, on a base that is worse than the
/// shipped settings say. It fails if adapting makes more contacts than fixed settings do.
/// </summary>
internal static class BaseAdaptationBenchmark
{
    private static readonly (string Name, Func<BaseSettings, BaseSettings> Change)[] Cases =
    [
        ("As stated", truth => truth),
        ("Half the braking", truth => truth with { Deceleration = 0.5, AngularDeceleration = 1.5 }),
        ("0.6 s of latency, not 0.2 s", truth => truth with { Delay = 0.6 }),
        ("Three times the slip, seen by odometry", truth => truth with { Slip = 0.3, OdometrySeesSlip = true }),
    ];

    public static int Run(string[] args)
    {
        if (!int.TryParse(args.ElementAtOrDefault(0) ?? "50", out int rooms) || rooms < 1)
        {
            throw new InputException("Usage: scripts/bench base-adaptation [ROOMS]");
        }

        Console.WriteLine("| The true base | Contacts, fixed | Contacts, adapted | Distance, fixed | Adapted |");
        Console.WriteLine("|---|--:|--:|--:|--:|");
        bool helps = true;
        foreach (var (name, change) in Cases)
        {
            RoomStudy stated = Study(change, rooms, adapt: false);
            RoomStudy adapted = Study(change, rooms, adapt: true);
            helps &= adapted.Contacts <= stated.Contacts;
            Console.WriteLine($"| {name} | {Contacts(stated)} | {Contacts(adapted)} "
                + $"| {stated.Distance:F1} m | {adapted.Distance:F1} m |");
        }

        return helps ? 0 : 1;
    }

    private static string Contacts(RoomStudy study) =>
        study.Contacts <= 1 ? $"{study.Contacts}" : $"{study.Contacts} in {study.RoomsWithContact} rooms";

    private static RoomStudy Study(Func<BaseSettings, BaseSettings> change, int rooms, bool adapt)
    {
        string rule = adapt ? "disturbance.adapt:=true" : "disturbance.adapt:=false";
        var shipped = BaseExperiment.Load(Repository.PathOf("config/mobile_base.yaml"), rule);
        return RoomStudy.Run(shipped with { Truth = change(shipped.Truth) }, Enumerable.Range(1, rooms));
    }
}
