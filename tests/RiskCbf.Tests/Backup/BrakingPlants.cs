using MathNet.Numerics.Distributions;

namespace RiskCbf.Tests.Backup;

/// <summary>Plants that cannot stop at once, each with a backup policy.</summary>
internal static class BrakingPlants
{
    public const double Braking = 4;

    /// <summary>A double integrator between walls at ±50, which brakes fully and then stands.</summary>
    public static FilterOptions Cart(
        double dt = 0.05, double noise = 0, double alpha = 0, string policy = "-v/dt") => new()
        {
            Model = ExpressionModel.FromDerivative(["p", "v"], ["a"], ["v", "a"], dt),
            Disturbance = Disturbance.FromStdDev([noise / 10, noise]),
            Risk = RiskMeasure.WorstCaseCvar(0.05),
            Alpha = alpha,
            SafeSets = [new Box("fence", [-50, -Inf], [50, Inf])],
            InputMin = [-Braking],
            InputMax = [Braking],
            Backup = new BackupPolicy([policy], horizon: 6),
        };

    /// <summary>A bicycle on a straight lane. Its steering acts through a tangent.</summary>
    public static FilterOptions Bicycle => new()
    {
        Model = ExpressionModel.NonAffineFromDerivative(
            ["y", "yaw", "v"], ["steer", "a"], ["v*sin(yaw)", "v*tan(steer)/2.7", "a"], 0.05),
        Disturbance = Disturbance.FromStdDev([0.002, 0.001, 0.01]),
        Risk = RiskMeasure.WorstCaseCvar(0.05),
        Alpha = 0.8,
        SafeSets = [new Box("lane", [-1.5, -Inf, -Inf], [1.5, Inf, 15])],
        InputMin = [-0.4, -5],
        InputMax = [0.4, 2],
        Backup = new BackupPolicy(["-2*yaw", "-v/dt"], horizon: 4),
    };

    /// <summary>A position four steps from the input, behind an actuator that lags.</summary>
    public static FilterOptions Snap => new()
    {
        Model = ExpressionModel.FromDerivative(
            ["p", "v", "a", "j"], ["u"], ["v", "a - 0.1*v*abs(v)", "j", "10*(u - j)"], 0.05),
        Disturbance = Disturbance.FromStdDev([0.0005, 0.002, 0.005, 0.01]),
        Risk = RiskMeasure.WorstCaseCvar(0.05),
        Alpha = 0.8,
        SafeSets = [new Box("rail", [-5, -Inf, -Inf, -Inf], [5, Inf, Inf, Inf])],
        InputMin = [-5],
        InputMax = [5],
        Backup = new BackupPolicy(["-4*v - 4*a - 0.3*j"], horizon: 8),
    };

    /// <summary>A mass under gravity, held up by a rotor whose thrust goes with the square of its speed.</summary>
    public static FilterOptions Rotor => new()
    {
        Model = ExpressionModel.NonAffineFromDerivative(["z", "vz"], ["w"], ["vz", "w*w - 9.81"], 0.02),
        Disturbance = Disturbance.FromStdDev([0.0005, 0.01]),
        Risk = RiskMeasure.WorstCaseCvar(0.05),
        Alpha = 0.9,
        SafeSets = [new Box("room", [0, -Inf], [10, Inf])],
        InputMin = [0],
        InputMax = [4],
        Backup = new BackupPolicy(["sqrt(max(9.81 - 10*vz, 0))"], horizon: 3),
    };

    /// <summary>A puck in a round rink with a post in it. As written, its drag has no slope at rest.</summary>
    public static FilterOptions Puck => new()
    {
        Model = ExpressionModel.FromDerivative(
            ["x", "y", "vx", "vy"],
            ["ax", "ay"],
            ["vx", "vy", "ax - 0.05*vx*sqrt(vx^2 + vy^2)", "ay - 0.05*vy*sqrt(vx^2 + vy^2)"],
            0.05),
        Disturbance = Disturbance.FromStdDev([0.001, 0.001, 0.01, 0.01]),
        Risk = RiskMeasure.WorstCaseCvar(0.05),
        Alpha = 0.8,
        SafeSets =
        [
            new Ellipsoid("rink", Numerics.Dense.Diagonal([1, 1, 0, 0]), 100),
            new ExpressionSet("post", "sqrt((x - 4)^2 + (y - 0.3)^2) - 1"),
        ],
        InputMin = [-2, -2],
        InputMax = [2, 2],
        Backup = new BackupPolicy(["-5*vx", "-5*vy"], horizon: 4),
    };

    /// <summary>The closed loop under Gaussian noise: each state, with what the filter did there.</summary>
    public static List<(double[] X, double[] U, FilterResult Result)> RunWithNoise(
        this FilterOptions options, double[] x, Func<double[], int, double[]> law, int steps, Random random)
    {
        var filter = new SafetyFilter(options);
        List<(double[], double[], FilterResult)> path = [];
        for (int k = 0; k < steps; k++)
        {
            var u = new double[options.Model.InputCount];
            var next = new double[x.Length];
            path.Add((x, u, filter.Step(x, law(x, k), u)));
            options.Model.Advance(x, u, next);
            for (int i = 0; i < x.Length; i++)
            {
                next[i] += Normal.Sample(random, 0, Math.Sqrt(options.Disturbance.Covariance[i * x.Length + i]));
            }

            x = next;
        }

        return path;
    }
}
