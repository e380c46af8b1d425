namespace RiskCbf.Cli.Demo;

/// <summary>What a demo is given.</summary>
/// <param name="Config">The parameter files.</param>
/// <param name="Graph">Starts its nodes, and listens to them.</param>
/// <param name="Terminal">Where it prints.</param>
/// <param name="Folder">Where its results go. It may not exist yet.</param>
internal sealed record DemoRequest(Config Config, DemoGraph Graph, Terminal Terminal, string Folder)
{
    /// <summary><c>--noise</c>, if it was given.</summary>
    public string? Noise { get; init; }

    /// <summary><c>--fast</c></summary>
    public bool Fast { get; init; }

    /// <summary>Prints how many steps had each status.</summary>
    public void PrintStatuses(IReadOnlyCollection<StepStatus> statuses)
    {
        IEnumerable<string> counts = statuses
            .CountBy(status => status)
            .OrderBy(count => count.Key)
            .Select(count => $"{count.Value} {count.Key.Name()}");
        Terminal.Output.WriteLine($"{statuses.Count} steps: {string.Join(", ", counts)}");
    }
}
