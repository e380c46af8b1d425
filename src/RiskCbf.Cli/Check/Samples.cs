using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf.Cli.Check;

/// <summary>Seeded states from a box around the safe set, for what cannot be decided exactly.</summary>
internal sealed class Samples
{
    private readonly Random _random = new(0);

    /// <summary>
    /// Where no bound is given and the sets give none, the box reaches a little past what they do show.
    /// </summary>
    public Samples(IReadOnlyList<BarrierFunction> functions, int n, double[]? min, double[]? max)
    {
        (Min, Max) = (new double[n], new double[n]);
        using var faces = new LinearProgram(n);
        foreach (Face face in functions.OfType<Face>())
        {
            faces.Add(face.Normal, face.Offset);
        }

        double[] anchor = faces.Lowest(new double[n]) ?? new double[n];
        var round = functions.Select(function => Extent(function.AsQuadric(), n))
            .OfType<(double[] Center, double[] Radii, bool Bounds)>().ToList();
        foreach (var (i, axis) in Dense.Identity(n).Chunk(n).Index())
        {
            var spans = round.Where(each => double.IsFinite(each.Radii[i])).ToList();
            double low = spans.Where(each => each.Bounds).Select(each => each.Center[i] - each.Radii[i])
                .Append(faces.Lowest(axis)?[i] ?? double.NegativeInfinity).Max();
            double high = spans.Where(each => each.Bounds).Select(each => each.Center[i] + each.Radii[i])
                .Append(faces.Lowest(Dense.Scaled(-1, axis))?[i] ?? double.PositiveInfinity).Min();
            double[] marks = [anchor[i], .. new[] { low, high }.Where(double.IsFinite),
                .. spans.SelectMany(each => new[] { each.Center[i] - each.Radii[i], each.Center[i] + each.Radii[i] })];
            double reach = Math.Max(1, marks.Max() - marks.Min());
            Min[i] = min?[i] ?? (double.IsFinite(low) ? Math.Min(low, high) : marks.Min() - reach);
            Max[i] = max?[i] ?? (double.IsFinite(high) ? Math.Max(low, high) : marks.Max() + reach);
        }

        Require.That(
            Min.Zip(Max).All(pair => pair.First <= pair.Second), "--min", "is above the region's greatest state");
        States = [.. Enumerable.Range(0, Math.Clamp(2_000_000 / (n * (n + functions.Count)), 50, 2000))
            .Select(_ => Draw(1))];
    }

    public double[] Min { get; }

    public double[] Max { get; }

    public IReadOnlyList<double[]> States { get; }

    /// <summary>A state from the box, made wider by a factor.</summary>
    public double[] Draw(double width) =>
        [.. Min.Select((low, i) => double.Lerp(low, Max[i], 0.5 + width * (_random.NextDouble() - 0.5)))];

    public double[] Direction() => [.. Min.Select(_ => _random.NextDouble() - 0.5)];

    /// <summary>States where a function is zero and which are just on its safe side, found between samples.</summary>
    public List<double[]> OnBoundary(Func<double[], double> h, int count)
    {
        var sides = States.Concat(States.Select(_ => Draw(3)))
            .ToLookup(state => h(state) is var value && double.IsNaN(value) ? 0 : value >= 0 ? 1 : -1);
        double[][] inside = [.. sides[1]], outside = [.. sides[-1]];
        return [.. Enumerable.Range(0, inside.Length > 0 && outside.Length > 0 ? count : 0).Select(k =>
        {
            double[] a = inside[k % inside.Length], b = outside[k % outside.Length];
            for (int halving = 0; halving < 40; halving++)
            {
                double[] middle = [.. a.Zip(b, (p, q) => (p + q) / 2)];
                (a, b) = h(middle) >= 0 ? (middle, b) : (a, middle);
            }

            return a;
        })];
    }

    /// <summary>
    /// The half-widths of an ellipsoid's surface along each state, and whether the safe side is its inside.
    /// </summary>
    private static (double[] Center, double[] Radii, bool Bounds)? Extent(Quadric? h, int n)
    {
        if (h is null || Dense.IsZero(h.Hessian()))
        {
            return null;
        }

        double[] hessian = h.Hessian().ToArray(), center = new double[n], values = Symmetric.Eigen(hessian, n).Values;
        double rounding = 1e-12 * values.Max(Math.Abs);
        double[] inverse = Symmetric.Map(hessian, n, value => Math.Abs(value) > rounding ? -1 / value : 0);
        double[] flat = Symmetric.Map(hessian, n, value => Math.Abs(value) > rounding ? 0 : 1);
        Dense.Multiply(inverse, h.Slope, center);
        Dense.AddScaled(center, 1, h.Center);
        double top = h.Value(center);
        double[] radii = [.. center.Select(
            (_, i) => flat[i * n + i] > 1e-9 ? double.PositiveInfinity : Math.Sqrt(2 * top * inverse[i * n + i]))];
        return (center, radii, values[^1] <= rounding && Dense.QuadraticForm(flat, h.Slope) <= 1e-18);
    }
}
