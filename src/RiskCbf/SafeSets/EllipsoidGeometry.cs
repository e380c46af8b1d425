using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf;

/// <summary>The surface <c>(x − center)'E(x − center) = level</c>, whichever side of it is safe.</summary>
internal sealed class EllipsoidGeometry
{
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
    public double SlopeAtBoundary
    {
        get
        {
            double[] values = Symmetric.Eigen(Matrix, (int)Math.Sqrt(Matrix.Length)).Values;
            return 2 * Math.Sqrt(_level * values.First(value => value > 1e-12 * values[^1]));
        }
    }

    /// <summary>The h that is positive outside for a sign of 1, and inside for −1.</summary>
    public Quadric Function(double sign, Model model)
    {
        int n = model.StateCount;
        Require.Length(Matrix, n * n, $"{_name}.matrix", $"{n} rows of {n}, {model.OneForEachState}");
        double[] at = _center.Length == 0
            ? new double[n]
            : Require.Length(_center, n, $"{_name}.center", model.OneForEachState);
        return new Quadric(Dense.Scaled(2 * sign, Matrix), new double[n], -sign * _level, at);
    }
}
