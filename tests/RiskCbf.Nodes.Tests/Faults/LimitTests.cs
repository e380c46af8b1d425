using RiskCbf.Nodes.Tests.Processes;

namespace RiskCbf.Nodes.Tests.Faults;

/// <summary>
/// Files past the stated limits, given to the real programs with 256 MB of heap and 20 s of processor time.
/// </summary>
[Collection("processes")]
public sealed class LimitTests : IDisposable
{
    private static readonly Dictionary<string, Func<string>> Files = new()
    {
        ["MiB"] = () => Rig.Line + "\n# " + new string('x', 30 << 20),
        ["levels"] = () => Rig.Line + "\nx: " + new string('[', 500_000),
        ["aliases"] = () =>
            "a0: &a0 [1, 1]\n"
                + string.Concat(Enumerable.Range(1, 12)
                    .Select(i => $"a{i}: &a{i} [{string.Join(", ", Enumerable.Repeat($"*a{i - 1}", 10))}]\n")),
        ["1 to 128"] = () => Rig.Line.Replace("a: [1.0]", $"a: [{Ones(400 * 400)}]"),
        ["1 to 10000"] = () => Rig.Line.Replace(
            "half_space, normal: [-1.0], offset: 1.0",
            $"polytope, normals: [{Ones(100_000)}], offsets: [{Ones(100_000)}]"),
        ["parentheses"] = () => Rig.Line.Replace(
            "half_space, normal: [-1.0], offset: 1.0", $"expression, curvature: 0, h: {new string('(', 100_000)}x0"),
    };

    private readonly TemporaryFolder _folder = new();
    private readonly TestGraph _graph = new("dds") { Environment = { ["DOTNET_GCHeapHardLimit"] = "0x10000000" } };

    public static TheoryData<string> Limits => [.. Files.Keys];

    public void Dispose()
    {
        _graph.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [MemberData(nameof(Limits))]
    public void A_file_past_a_limit_is_refused_with_that_limit(string words)
    {
        string file = _folder.Write("big.yaml", Rig.File(Files[words]()));
        Child[] programs =
            [Capped("risk-cbf", "check", file), Capped("safety_filter", _graph.CommandLine("--params-file", file))];
        Assert.All(programs, program =>
            Assert.True(program.WaitForExit() == 2 && program.Output.Contains(words), $"{program.Output}"));
    }

    private static string Ones(int count) => string.Join(',', Enumerable.Repeat("1.0", count));

    private Child Capped(string name, params string[] arguments) =>
        new(_graph, "/usr/bin/prlimit", ["--cpu=20", Child.Built(name), .. arguments]);
}
