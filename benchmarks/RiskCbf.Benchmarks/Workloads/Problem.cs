using System.Text.Json;
using RiskCbf.Simulation.MobileBase;
using RiskCbf.Testing;

namespace RiskCbf.Benchmarks.Workloads;

/// <summary>The point nearest to <paramref name="Target"/> with <c>Au ≤ b</c>, where A is flat, row by row.</summary>
internal sealed record Problem(double[] A, double[] B, double[] Target, double[] Answer)
{
    public int Dimension => Target.Length;

    public string Size => $"{Dimension}×{B.Length}";

    /// <summary>Reads one of the tests' files of solved problems, which all have one size.</summary>
    public static Problem[] Load(string name)
    {
        using var file = JsonDocument.Parse(File.ReadAllBytes(Repository.PathOf($"tests/reference/qp/{name}.json")));
        return [.. file.RootElement.EnumerateArray().Select(each => new Problem(
            [.. each.GetProperty(nameof(A)).EnumerateArray().SelectMany(Numbers)],
            Numbers(each.GetProperty("b")),
            Numbers(each.GetProperty("u_nom")),
            Numbers(each.GetProperty("u"))))];
    }

    /// <summary>The same problem with a tenth of the rows. The tightest are kept, so the answer is the same.</summary>
    public Problem Tenth()
    {
        int[] kept = [.. Enumerable.Range(0, B.Length)
            .OrderBy(row => Slack(row) < 1e-9 ? -1 : row % 10).Take(B.Length / 10).Order()];
        return this with { A = [.. kept.SelectMany(Row)], B = [.. kept.Select(row => B[row])] };
    }

    public bool IsSolvedBy(ReadOnlySpan<double> point, double tolerance)
    {
        for (int j = 0; j < Dimension; j++)
        {
            if (!(Math.Abs(point[j] - Answer[j]) <= tolerance * Math.Max(1, Math.Abs(Answer[j]))))
            {
                return false;
            }
        }

        return true;
    }

    private static double[] Numbers(JsonElement list) => [.. list.EnumerateArray().Select(each => each.GetDouble())];

    private double[] Row(int row) => A[(row * Dimension)..((row + 1) * Dimension)];

    private double Slack(int row) => B[row] - Row(row).Zip(Answer, (a, u) => a * u).Sum();
}
