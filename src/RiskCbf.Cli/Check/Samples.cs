using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf.Cli.Check;

/// <summary>Seeded states from a box around the safe set, for what cannot be decided exactly.</summary>
internal sealed class Samples
{
    private const int FewestStates = 50;
    private const int MostStates = 2000;

    // Large problems get fewer states, so that evaluating all takes about this many multiplications.
    private const int Work = 2_000_000;
    private const int Bisections = 40;

    private readonly Random _random = new(0);

    /// <param name="functions">The barriers, whose extent gives the box.</param>
    /// <param name="states">The number of states.</param>
    /// <param name="min">The box's least states, if the user gave them.</param>
    /// <param name="max">Its greatest.</param>
    public Samples(IReadOnlyList<BarrierFunction> functions, int states, double[]? min, double[]? max)
    {
        (double Min, double Max)[] box = BoundingBox.Of(functions, states);
        Min = min ?? [.. box.Select(range => range.Min)];
        Max = max ?? [.. box.Select(range => range.Max)];
        Require.That(
            Min.Zip(Max).All(pair => pair.First <= pair.Second), "--min", "is above the region's greatest state");
        Center = Midpoint(Min, Max);
        int count = Math.Clamp(Work / (states * (states + functions.Count)), FewestStates, MostStates);
        States = [.. Enumerable.Range(0, count).Select(_ => Draw(width: 1))];
    }

    public double[] Min { get; }

    public double[] Max { get; }

    public double[] Center { get; }

    public IReadOnlyList<double[]> States { get; }

    /// <summary>A state from the box, made wider by a factor.</summary>
    public double[] Draw(double width) =>
        [.. Min.Select((low, i) => double.Lerp(low, Max[i], 0.5 + width * (_random.NextDouble() - 0.5)))];

    public double[] Direction() => [.. Min.Select(_ => _random.NextDouble() - 0.5)];

    /// <summary>States where a function is zero and which are just on its safe side, found by bisection.</summary>
    public List<double[]> OnBoundary(Func<double[], double> h, int count)
    {
        double[][] candidates = [.. States, .. States.Select(_ => Draw(width: 3))];
        double[][] inside = [.. candidates.Where(state => h(state) >= 0)];
        double[][] outside = [.. candidates.Where(state => h(state) < 0)];
        if (inside.Length == 0 || outside.Length == 0)
        {
            return [];
        }

        return [.. Enumerable.Range(0, count).Select(
            k => Bisect(h, inside[k % inside.Length], outside[k % outside.Length]))];
    }

    private static double[] Midpoint(double[] a, double[] b) => [.. a.Zip(b, (first, second) => (first + second) / 2)];

    private static double[] Bisect(Func<double[], double> h, double[] inside, double[] outside)
    {
        for (int bisection = 0; bisection < Bisections; bisection++)
        {
            double[] middle = Midpoint(inside, outside);
            if (h(middle) >= 0)
            {
                inside = middle;
            }
            else
            {
                outside = middle;
            }
        }

        return inside;
    }
}
