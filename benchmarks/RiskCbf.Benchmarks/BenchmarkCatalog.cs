namespace RiskCbf.Benchmarks;

/// <summary>Every benchmark by its name, which scripts/bench reads from here. A new one is one line.</summary>
internal static class BenchmarkCatalog
{
    /// <summary>Each adds figures to the report, briefly if it is told to. Unless some are named, all run.</summary>
    public static readonly OrderedDictionary<string, Action<Report, bool>> Figures = new()
    {
        ["solver"] = SolverBenchmark.Run,
        ["sdp"] = SdpBenchmark.Run,
        ["hop"] = HopBenchmark.Run,
        ["nav2"] = Nav2Benchmark.Run,
        ["nodes"] = NodeBenchmark.Run,
        ["steps"] = StepBenchmark.Run,
        ["backup"] = BackupBenchmark.Run,
        ["arms"] = Arm.ArmBenchmark.Run,
        ["monte-carlo"] = MonteCarloBenchmark.Run,
    };

    /// <summary>Each runs alone with the arguments after its name, prints a table, and returns the exit code.</summary>
    public static readonly OrderedDictionary<string, Func<string[], int>> Tables = new()
    {
        ["adaptation"] = AdaptationBenchmark.Run,
        ["base-adaptation"] = BaseAdaptationBenchmark.Run,
        ["examples"] = ExamplesBenchmark.Run,
        ["logs"] = LogsBenchmark.Run,
        ["rooms"] = RoomsBenchmark.Run,
    };
}
