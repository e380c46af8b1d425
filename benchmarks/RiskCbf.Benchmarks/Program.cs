using RiskCbf.Benchmarks;

// Each benchmark takes the arguments after its name, and returns the exit code.
Dictionary<string, Func<string[], int>> benchmarks = new()
{
    ["logs"] = LogsBenchmark.Run,
    ["rooms"] = RoomsBenchmark.Run,
};

if (args is [var name, .. var rest] && benchmarks.TryGetValue(name, out var run))
{
    return run(rest);
}

Console.Error.WriteLine($"The first argument must be one of: {string.Join(", ", benchmarks.Keys)}");
return 2;
