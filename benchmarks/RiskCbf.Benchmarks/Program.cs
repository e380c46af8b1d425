using RiskCbf.Benchmarks;
using RiskCbf.Benchmarks.Speed;

// Each benchmark takes the arguments after its name, and returns the exit code.
Dictionary<string, Func<string[], int>> benchmarks = new()
{
    ["logs"] = LogsBenchmark.Run,
    ["rooms"] = RoomsBenchmark.Run,
    ["speed"] = SpeedBenchmark.Run,
    [CountedFilter.Name] = CountedFilter.Run,
};

if (args is [var name, .. var rest] && benchmarks.TryGetValue(name, out var run))
{
    return run(rest);
}

Console.Error.WriteLine($"The first argument must be one of: {string.Join(", ", benchmarks.Keys)}");
return 2;
