using RiskCbf.Numerics;

namespace RiskCbf.Tests;

/// <summary>
/// One seeded step of a linear plant, with a judge of the condition that shares no code with the filter's.
/// </summary>
internal sealed class RandomProblem
{
    private readonly Random _random;

    /// <param name="seed">Decides everything.</param>
    /// <param name="decades">Faces and inputs are scaled by up to this many powers of ten, either way.</param>
    public RandomProblem(int seed, double decades = 0)
    {
        _random = new Random(seed);
        N = _random.Next(1, 6);
        M = _random.Next(1, N + 2);
        double[] units = [.. Draw(M, decades).Select(power => Math.Pow(10, power))];
        (X, Nominal) = (Draw(N, 0.6), [.. Draw(M, 4).Select((u, j) => u * units[j])]);
        double[] limits = [.. units.Select(unit => _random.Next(4) == 0 ? Inf : (0.05 + _random.NextDouble()) * unit)];
        Options = new FilterOptions
        {
            Model = new LinearModel(
                [.. Dense.Identity(N).Zip(Draw(N * N, 0.2), (a, b) => a + b)],
                [.. Draw(N * M, 1).Select((b, k) => b / units[k % M])]),
            Disturbance = Disturbance.FromCovariance(Gram(_random.Next(N + 1), 0.05), Draw(N, 0.02)),
            Risk = RiskMeasure.WorstCaseCvar(0.02 + 0.5 * _random.NextDouble()),
            Alpha = _random.NextDouble(),
            SafeSets = [],
            InputMin = Dense.Scaled(-1, limits),
            InputMax = limits,
        };

        // Some faces repeat an earlier one, run parallel to it, or oppose it with no room between them.
        for (int i = _random.Next(1, 12); i > 0; i--)
        {
            var (normal, offset) = Faces.Count > 0 ? Faces[_random.Next(Faces.Count)] : (Draw(N, 1), 1);
            double scale = Math.Pow(10, Draw(1, decades)[0]), toScale = scale / Dense.Norm(normal);
            Faces.Add(_random.Next(12) switch
            {
                0 => (normal, offset),
                1 => (Dense.Scaled(toScale, normal), toScale * offset * _random.NextDouble()),
                2 => (Dense.Scaled(-toScale, normal), -toScale * offset),
                _ => (Draw(N, scale), scale * _random.NextDouble()),
            });
        }

        Matrix = [.. Gram(N, 1).Zip(Dense.Identity(N, 0.1), (a, b) => a + b)];
    }

    public int N { get; }

    public int M { get; }

    public double[] X { get; }

    public double[] Nominal { get; }

    public FilterOptions Options { get; }

    public List<(double[] Normal, double Offset)> Faces { get; } = [];

    public double[] Matrix { get; }

    public Polytope Polytope => new("faces", [.. Faces.SelectMany(f => f.Normal)], [.. Faces.Select(f => f.Offset)]);

    public Ellipsoid Ellipsoid(EllipsoidCondition condition) => new("round", Matrix, 1) { Condition = condition };

    public (FilterResult Result, double[] Command) Filter(params SafeSet[] sets) =>
        (Options with { SafeSets = sets }).Filter(X, Nominal);

    /// <summary>R[−h(x⁺)] + αh(x) for each face, as a distance.</summary>
    public double[] FaceExcesses(double[] u) => [.. Faces.Select(face =>
        (WorstCaseCvar.Linear(Dense.Scaled(-1, face.Normal), Next(u), Options.Risk.Epsilon) - face.Offset
            + Options.Alpha * (Dense.Dot(face.Normal, X) + face.Offset)) / Dense.Norm(face.Normal))];

    /// <summary>The same for h = sign · (level − x'Ex).</summary>
    public double RoundExcess(double[] u, double sign = 1, double level = 1) =>
        WorstCaseCvar.Quadratic(Dense.Scaled(sign, Matrix), new double[N], -sign * level, Next(u), Options.Risk.Epsilon)
            + Options.Alpha * sign * (level - Dense.QuadraticForm(Matrix, X));

    private Disturbance Next(double[] u)
    {
        var z = new double[N];
        Options.Model.Advance(X, u, z);
        Dense.AddScaled(z, 1, Options.Disturbance.Mean);
        return Disturbance.FromCovariance(Options.Disturbance.Covariance, z);
    }

    private double[] Draw(int count, double size) =>
        [.. Enumerable.Range(0, count).Select(_ => size * (2 * _random.NextDouble() - 1))];

    private double[] Gram(int rank, double size)
    {
        var matrix = new double[N * N];
        for (int k = 0; k < rank; k++)
        {
            Dense.AddOuter(matrix, 1, Draw(N, size));
        }

        return matrix;
    }
}
