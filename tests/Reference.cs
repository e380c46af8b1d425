using System.Text.Json.Nodes;

namespace RiskCbf.Testing;

/// <summary>Reads the answers in tests/reference, and compares as its README says.</summary>
internal static class Reference
{
    public static JsonNode[] Cases(string file) =>
        [.. JsonNode.Parse(File.ReadAllText(Repository.PathOf($"tests/reference/{file}")))!.AsArray()
            .OfType<JsonNode>()];

    /// <summary>A list, or a list of rows, as flat numbers.</summary>
    public static double[] Flat(this JsonNode? node) =>
        node is JsonArray array ? [.. array.SelectMany(Flat)] : [(double)node!];

    /// <summary>The rows t, x0, x1, u_nom0, u0, h, w0, w1 of one of the pendulum's runs.</summary>
    public static double[][] PendulumRun(string name) =>
        [.. File.ReadLines(Repository.PathOf($"tests/reference/pendulum/{name}.csv")).Skip(1)
            .Select(line => line.Split(',').Select(double.Parse).ToArray())];

    public static void AssertClose(double expected, double actual, double tolerance, string what = "") =>
        Assert.True(
            Math.Abs(actual - expected) <= tolerance * Math.Max(1, Math.Abs(expected)),
            $"{what}: expected {expected:R}, got {actual:R}");

    public static void AssertClose(double[] expected, double[] actual, double tolerance, string what = "")
    {
        Assert.Equal(expected.Length, actual.Length);
        for (int i = 0; i < expected.Length; i++)
        {
            AssertClose(expected[i], actual[i], tolerance, $"{what}[{i}]");
        }
    }
}
