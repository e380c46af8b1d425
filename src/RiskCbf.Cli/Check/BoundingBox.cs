using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf.Cli.Check;

/// <summary>
/// The range of each state that the faces and ellipsoids allow. On a side that they leave open, it reaches a little
/// past all that they do show.
/// </summary>
internal static class BoundingBox
{
    public static (double Min, double Max)[] Of(IReadOnlyList<BarrierFunction> functions, int states)
    {
        using var faces = new LinearProgram(states);
        foreach (Face face in functions.OfType<Face>())
        {
            faces.Add(face.Normal, face.Offset);
        }

        double[] feasible = faces.Lowest(new double[states]) ?? new double[states];
        Extent[] ellipsoids = [.. functions.Select(function => ExtentOf(function, states)).OfType<Extent>()];
        var box = new (double Min, double Max)[states];
        foreach (var (i, axis) in Dense.Identity(states).Chunk(states).Index())
        {
            double low = faces.Lowest(axis)?[i] ?? double.NegativeInfinity;
            double high = faces.Lowest(Dense.Scaled(-1, axis))?[i] ?? double.PositiveInfinity;
            List<double> landmarks = [feasible[i]];
            foreach (Extent ellipsoid in ellipsoids.Where(each => double.IsFinite(each.Radii[i])))
            {
                double least = ellipsoid.Center[i] - ellipsoid.Radii[i];
                double greatest = ellipsoid.Center[i] + ellipsoid.Radii[i];
                landmarks.AddRange([least, greatest]);
                if (ellipsoid.IsSafeInside)
                {
                    low = Math.Max(low, least);
                    high = Math.Min(high, greatest);
                }
            }

            landmarks.AddRange(new[] { low, high }.Where(double.IsFinite));
            double reach = Math.Max(1, landmarks.Max() - landmarks.Min());

            // The ends of an empty set are the wrong way round.
            box[i].Min = double.IsFinite(low) ? Math.Min(low, high) : landmarks.Min() - reach;
            box[i].Max = double.IsFinite(high) ? Math.Max(low, high) : landmarks.Max() + reach;
        }

        return box;
    }

    /// <summary>Null unless the function is a curved quadric.</summary>
    private static Extent? ExtentOf(BarrierFunction function, int n)
    {
        if (function.AsQuadric() is not { } h || Dense.IsZero(h.Hessian()))
        {
            return null;
        }

        double[] hessian = h.Hessian().ToArray();
        double[] eigenvalues = Symmetric.Eigen(hessian, n).Values;
        double rounding = 1e-12 * eigenvalues.Max(Math.Abs);
        double[] negatedInverse = Symmetric.Map(hessian, n, value => Math.Abs(value) > rounding ? -1 / value : 0);
        double[] ontoNullSpace = Symmetric.Map(hessian, n, value => Math.Abs(value) > rounding ? 0 : 1);
        double[] center = Dense.Product(negatedInverse, h.Slope);
        Dense.AddScaled(center, 1, h.Center);

        double height = h.Value(center);
        var radii = new double[n];
        for (int i = 0; i < n; i++)
        {
            bool isOpen = ontoNullSpace[i * n + i] > 1e-9;
            radii[i] = isOpen ? double.PositiveInfinity : Math.Sqrt(2 * height * negatedInverse[i * n + i]);
        }

        bool isConcave = eigenvalues[^1] <= rounding;
        bool isParaboloid = Dense.QuadraticForm(ontoNullSpace, h.Slope) > 1e-18;
        return new Extent(center, radii, IsSafeInside: isConcave && !isParaboloid);
    }

    /// <summary>An ellipsoid's half-width along each state.</summary>
    private sealed record Extent(double[] Center, double[] Radii, bool IsSafeInside);
}
