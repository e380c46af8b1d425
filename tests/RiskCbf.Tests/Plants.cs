global using RiskCbf.Testing;
global using static RiskCbf.Testing.Reference;
global using static RiskCbf.Tests.Plants;

namespace RiskCbf.Tests;

/// <summary>The filters that several test files start from.</summary>
internal static class Plants
{
    public const double Inf = double.PositiveInfinity;

    /// <summary>The pendulum in the paper's setting.</summary>
    public static FilterOptions Paper(params SafeSet[] sets) => new()
    {
        Model = new PendulumModel(0.01),
        Disturbance = Disturbance.FromStdDev([0.001, 0.003]),
        Risk = RiskMeasure.WorstCaseCvar(0.3),
        Alpha = 0.8,
        SafeSets = sets,
    };

    public static Polytope Wedge => new("wedge", [1.125, 1, 0.5, 1], [0.075, 0.1]);

    public static double PaperLaw(double[] x) => -x[0] - Math.Sin(x[0]) - x[1];

    /// <summary>
    /// x⁺ = x + gain·u in any dimension, without noise and with α = 0: the next state must be in the set.
    /// </summary>
    public static FilterOptions Integrator(int n, double gain, params SafeSet[] sets) => new()
    {
        Model = new LinearModel(Numerics.Dense.Identity(n), Numerics.Dense.Identity(n, gain)),
        Disturbance = Disturbance.FromStdDev(new double[n]),
        Risk = RiskMeasure.WorstCaseCvar(0.1),
        Alpha = 0,
        SafeSets = sets,
    };

    public static (FilterResult Result, double[] Command) Filter(
        this FilterOptions options, double[] x, double[] nominal)
    {
        var command = new double[nominal.Length];
        return (new SafetyFilter(options).Step(x, nominal, command), command);
    }

    /// <summary>The closed loop without noise: each state, with what the filter did there.</summary>
    public static List<(double[] X, double[] U, FilterResult Result)> Run(
        this FilterOptions options, double[] x, Func<double[], double[]> law, int steps)
    {
        var filter = new SafetyFilter(options);
        List<(double[], double[], FilterResult)> path = [];
        for (int k = 0; k < steps; k++)
        {
            double[] u = new double[options.Model.InputCount], next = new double[x.Length];
            path.Add((x, u, filter.Step(x, law(x), u)));
            options.Model.Advance(x, u, next);
            x = next;
        }

        return path;
    }

    public static double Distance(double[] a, double[] b) => Math.Sqrt(a.Zip(b, (x, y) => (x - y) * (x - y)).Sum());
}
