using RiskCbf.Ros;
using RiskCbf.Simulation.MobileBase;
using RiskCbf.Testing;

namespace RiskCbf.Benchmarks;

/// <summary>
/// The table of rooms and doorways in docs/mobile-base-method.md. It fails if the shipped settings make contact.
/// </summary>
internal static class RoomsBenchmark
{
    private const string Usage = "Usage: rooms [COUNT [FIRST_SEED [NAME:=VALUE]...]], with parameters of the filter";
    private const string Rectangle = "model.footprint:=[0.3, 0.2, -0.3, 0.2, -0.3, -0.2, 0.3, -0.2]";

    public static int Run(string[] args)
    {
        if (!int.TryParse(args.ElementAtOrDefault(0) ?? "1000", out int count) || count < 1
            || !int.TryParse(args.ElementAtOrDefault(1) ?? "1", out int firstSeed))
        {
            Console.Error.WriteLine(Usage);
            return InputException.ExitCode;
        }

        try
        {
            return Report([.. Enumerable.Range(firstSeed, count)], [.. args.Skip(2)]) ? 0 : 1;
        }
        catch (InputException error)
        {
            Console.Error.WriteLine(error.Message);
            return InputException.ExitCode;
        }
    }

    private static bool Report(int[] seeds, string[] rules)
    {
        string path = Repository.PathOf("config/mobile_base.yaml");
        bool safe = true;
        _ = BaseExperiment.Load(path, rules);
        Console.WriteLine(
            "| Robot | Filter | Rooms with contact | Contacts | Mean way (m) | Least gap (m) | Doorways passed |");
        Console.WriteLine("|---|---|--:|--:|--:|--:|--:|");
        foreach (var (robot, shape) in new (string, string[])[] { ("round", []), ("rectangle", [Rectangle]) })
        {
            foreach (string measure in new[] { "none", "expectation", "worst_case_cvar" })
            {
                BaseExperiment scenario = measure == "none"
                    ? BaseExperiment.Load(path, [.. rules, .. shape]) with { Filtered = false }
                    : BaseExperiment.Load(path, [.. rules, .. shape, $"risk.measure:={measure}"]);
                var study = RoomStudy.Run(scenario, seeds);
                int passed = seeds.AsParallel().Count(seed => RoomStudy.PassesDoorway(scenario, seed));
                safe &= measure != "worst_case_cvar" || study.Contacts == 0;
                Console.WriteLine($"| {robot} | {measure} | {study.RoomsWithContact} | {study.Contacts} "
                    + $"| {study.Distance:F1} | {study.LeastGap:F3} | {passed} |");
            }
        }

        return safe;
    }
}
