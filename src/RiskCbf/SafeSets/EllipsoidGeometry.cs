using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf.SafeSets;

/// <summary>The surface <c>(x − center)'E(x − center) = level</c>, whichever side of it is safe.</summary>
internal sealed class EllipsoidGeometry
{
    // An eigenvalue below this fraction of the largest counts as zero: its axis is infinite.
    private const double Rounding = 1e-12;

    private readonly string _name;
    private readonly double _level;
    private readonly double[] _center;

    public EllipsoidGeometry(string name, ReadOnlySpan<double> matrix, double level, ReadOnlySpan<double> center)
    {
        _name = name;
        Matrix = Require.Semidefinite(matrix, $"{name}.matrix");
        Require.That(!Dense.IsZero(Matrix), $"{name}.matrix", "is zero, so it describes no surface");
        _level = Require.Positive(level, $"{name}.level");
        _center = Require.Finite(center, $"{name}.center");
    }

    public double[] Matrix { get; }

    /// <summary>The least ‖∇h‖ on the surface, which is at the end of its longest finite axis.</summary>
    public double SlopeAtBoundary()
    {
        double[] eigenvalues = Symmetric.Eigen(Matrix, (int)Math.Sqrt(Matrix.Length)).Values;
        double smallestPositive = eigenvalues.First(value => value > Rounding * eigenvalues[^1]);
        return 2 * Math.Sqrt(_level * smallestPositive);
    }

    public Quadric PositiveInside(Model model) => Function(-1, model);

    public Quadric PositiveOutside(Model model) => Function(1, model);

    private Quadric Function(double sign, Model model)
    {
        int n = model.StateCount;
        Require.Length(Matrix, n * n, $"{_name}.matrix", $"{n} rows of {n}, {model.OneForEachState}");
        double[] center = _center.Length == 0
            ? new double[n]
            : Require.Length(_center, n, $"{_name}.center", model.OneForEachState);
        return new Quadric(Dense.Scaled(2 * sign, Matrix), slope: new double[n], height: -sign * _level, center);
    }
}
