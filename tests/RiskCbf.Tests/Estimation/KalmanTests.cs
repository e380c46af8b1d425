using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace RiskCbf.Tests.Estimation;

public class KalmanTests
{
    private static readonly MatrixBuilder<double> Matrices = Matrix<double>.Build;

    private static readonly Measurement AngleOnly = new(["theta"], [0.001]);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_gain_and_the_covariance_solve_the_Riccati_equation(int seed)
    {
        var uniform = new ContinuousUniform(-1, 1, new Random(seed));
        Matrix<double> a = Matrices.DenseIdentity(4) + 0.3 * Matrices.Random(4, 4, uniform);
        Matrix<double> root = 0.1 * Matrices.Random(4, 4, uniform);
        Matrix<double> q = root * root.Transpose();
        Matrix<double> c = Matrices.DenseOfRowMajor(2, 4, [1, 0, 0.5, 0, 0, -2, 0, 1]);
        Matrix<double> r = Matrices.DenseOfRowMajor(2, 2, [0.04, 0.01, 0.01, 0.09]);
        var kalman = new KalmanFilter(
            new LinearModel(a.ToRowMajorArray(), [0, 0, 0, 1]),
            Disturbance.FromCovariance(q.ToRowMajorArray()),
            new Measurement(["x0 + 0.5*x2", "x3 - 2*x1"], [1, 1]));
        for (int k = 0; k < 2000; k++)
        {
            kalman.Predict([0]);
            kalman.Update([0, 0], r.ToRowMajorArray());
        }

        Matrix<double> prior = SolveRiccati(a, c, q, r);
        Matrix<double> s = c * prior * c.Transpose() + r;
        Matrix<double> gain = prior * c.Transpose() * s.Inverse();
        Matrix<double> correction = gain * s * gain.Transpose();
        AssertNear(gain, kalman.Gain);
        AssertNear(prior - correction, kalman.Covariance);
        AssertNear(correction, kalman.Estimate.CorrectionCovariance);
    }

    [Fact]
    public void The_pendulums_errors_are_as_large_as_its_covariance_says()
    {
        FilterOptions options = Paper(Wedge) with { Measurement = AngleOnly };
        var run = Run(options, x => [PaperLaw(x)], [0.3, 0.2], 20_000, seed: 1)[100..];
        double meanSquare = run.Average(step => Math.Pow(step.True[1] - step.Estimate[1], 2));
        Assert.InRange(meanSquare / run[^1].SpeedVariance, 0.8, 1.25);
    }

    [Theory]
    [InlineData("wedge")]
    [InlineData("angle")]
    [InlineData("ellipsoid")]
    [InlineData("backup")]
    public void The_true_state_stays_inside_with_only_the_angle_measured(string kind)
    {
        var angle = new Box("angle", [-0.5, -Inf], [0.5, Inf]);
        FilterOptions options = kind switch
        {
            "wedge" => Paper(Wedge),
            "ellipsoid" => Paper(new Ellipsoid("round", [1, 0.5, 0.5, 1], 0.25)),
            "angle" => Paper(angle),
            _ => Paper(angle) with { Backup = new(["-sin(theta) - 20*omega"], 1), InputMin = [-2], InputMax = [2] },
        };
        options = options with { Measurement = AngleOnly, Risk = RiskMeasure.WorstCaseCvar(0.05) };
        var barriers = options.SafeSets.SelectMany(set => set.Define(options.ContextOf(set))).ToList();
        for (int seed = 0; seed < 5; seed++)
        {
            var run = Run(options, _ => [-1], [0.1, 0.1], 600, seed);
            Assert.All(run[10..], step => Assert.NotEqual(StepStatus.Fallback, step.Result.Status));
            Assert.Contains(run, step => step.Result.Status == StepStatus.Corrected);
            Assert.InRange(run.Min(step => barriers.Min(barrier => barrier.Function.Value(step.True))), 0, 0.15);
        }
    }

    [Fact]
    public void The_estimate_settles_at_its_corrections_margin_plus_its_own_errors()
    {
        // A random walk that is measured directly: P⁻ = (q + sqrt(q² + 4qr)) / 2, and its corrections have q.
        const double Q = 1e-4;
        const double R = 9e-4;
        FilterOptions options = Integrator(1, 1, new HalfSpace("floor", [1], 0)) with
        {
            Disturbance = Disturbance.FromCovariance([Q]),
            Alpha = 0.5,
            Measurement = new Measurement(["x0"], [Math.Sqrt(R)]),
        };
        var kalman = new KalmanFilter(options.Model, options.Disturbance, options.Measurement);
        var filter = new SafetyFilter(options);
        double x = 1;
        var u = new double[1];
        for (int k = 0; k < 200; k++)
        {
            kalman.Update([x]);
            Assert.NotEqual(StepStatus.Fallback, filter.Step(kalman.Estimate, [-1], u).Status);
            kalman.Predict(u);
            x += u[0];
        }

        double posterior = (Math.Sqrt(Q * Q + 4 * Q * R) - Q) / 2;
        Assert.Equal(3 * Math.Sqrt(Q) / 0.5 + 3 * Math.Sqrt(posterior), x, 1e-9);
    }

    [Fact]
    public void A_first_measurement_far_from_zero_is_taken_as_it_is()
    {
        var kalman = new KalmanFilter(new LinearModel([1], [1]), Disturbance.FromStdDev([0.1]), new(["x0"], [1]));
        kalman.Update([5e6]);
        Assert.Equal(5e6, kalman.State[0], 1e-6);
        Assert.True(kalman.IsSettled);
    }

    [Fact]
    public void A_state_that_nothing_reveals_is_a_fallback_until_a_guess_is_given()
    {
        FilterOptions options = Integrator(2, 1, new HalfSpace("floor", [0, 1], 1));
        Assert.Contains("state.initial_stddev", ReasonAfterTenSteps(new Measurement(["x0"], [0.01])));
        Assert.Empty(ReasonAfterTenSteps(new Measurement(["x0"], [0.01]) { InitialStdDev = [1, 0.01] }));

        string ReasonAfterTenSteps(Measurement measurement)
        {
            var kalman = new KalmanFilter(options.Model, options.Disturbance, measurement);
            for (int k = 0; k < 10; k++)
            {
                kalman.Update([0]);
                kalman.Predict([0, 0]);
            }

            var filter = new SafetyFilter(options with { Measurement = measurement });
            return filter.Step(kalman.Estimate, [0, 0], new double[2]).Reason;
        }
    }

    [Fact]
    public void A_jump_of_the_measurement_is_a_fallback_and_then_believed()
    {
        FilterOptions options = Paper(Wedge) with { Measurement = AngleOnly };
        var kalman = new KalmanFilter(options.Model, options.Disturbance, AngleOnly);
        var filter = new SafetyFilter(options);
        List<string> reasons = [];
        for (int k = 0; k < 120; k++)
        {
            double theta = k < 100 ? 0.2 : 0.4;
            kalman.Update([theta]);
            reasons.Add(filter.Step(kalman.Estimate, [0], new double[1]).Reason);
            kalman.Predict([-Math.Sin(theta)]);
        }

        Assert.Empty(reasons[99]);
        Assert.Contains("far from what the model predicted", reasons[100]);
        Assert.Empty(reasons[^1]);
        Assert.Equal(0.4, kalman.State[0], 1e-3);
    }

    [Fact]
    public void A_heading_that_wraps_is_no_jump()
    {
        var model = ExpressionModel.FromDerivative(["yaw"], ["w"], ["w"], 0.1);
        var kalman = new KalmanFilter(model, Disturbance.FromStdDev([0.001]), new(["yaw"], [0.01]), angles: [0]);
        for (int k = 0; k <= 100; k++)
        {
            kalman.Predict([1]);
            kalman.Update([Math.IEEERemainder(0.1 * k, Math.Tau)]);
            Assert.True(kalman.IsSettled);
        }

        Assert.Equal(10, kalman.State[0], 1e-9);
    }

    [Fact]
    public void An_update_and_a_step_allocate_nothing()
    {
        FilterOptions options = Paper(Wedge) with { Measurement = AngleOnly };
        var kalman = new KalmanFilter(options.Model, options.Disturbance, AngleOnly);
        var filter = new SafetyFilter(options);
        double[] u = [0];
        double[] y = [0];
        double[] nominal = [-1];
        long before = 0;
        for (int k = 0; k < 100; k++)
        {
            before = k == 50 ? GC.GetAllocatedBytesForCurrentThread() : before;
            kalman.Update(y);
            filter.Step(kalman.Estimate, nominal, u);
            kalman.Predict(u);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    /// <summary>The prior covariance, from the eigenvectors of the symplectic matrix (Vaughan's method).</summary>
    private static Matrix<double> SolveRiccati(Matrix<double> a, Matrix<double> c, Matrix<double> q, Matrix<double> r)
    {
        Matrix<double> g = c.Transpose() * r.Inverse() * c;
        Matrix<double> inverse = a.Inverse();
        var symplectic = Matrices.DenseOfMatrixArray(new[,]
        {
            { a.Transpose() + g * inverse * q, -g * inverse },
            { -inverse * q, inverse },
        });
        var eigen = symplectic.Evd();
        var stable = Matrices.DenseOfColumnVectors(
            eigen.EigenVectors.EnumerateColumns().Where((_, i) => eigen.EigenValues[i].Magnitude < 1));
        int n = a.RowCount;
        return stable.SubMatrix(n, n, 0, n) * stable.SubMatrix(0, n, 0, n).Inverse();
    }

    private static void AssertNear(Matrix<double> expected, ReadOnlySpan<double> actual) =>
        Assert.Equal(expected.ToRowMajorArray(), actual.ToArray(), (x, y) => Math.Abs(x - y) < 1e-9);

    private static List<(double[] True, double[] Estimate, double SpeedVariance, FilterResult Result)> Run(
        FilterOptions options, Func<double[], double[]> law, double[] x, int steps, int seed)
    {
        var random = new Random(seed);
        var kalman = new KalmanFilter(options.Model, options.Disturbance, options.Measurement!);
        var filter = new SafetyFilter(options);
        List<(double[], double[], double, FilterResult)> run = [];
        for (int k = 0; k < steps; k++)
        {
            var u = new double[1];
            kalman.Update([x[0] + Normal.Sample(random, 0, 0.001)]);
            FilterResult result = filter.Step(kalman.Estimate, law(kalman.State.ToArray()), u);
            run.Add(([.. x], kalman.State.ToArray(), kalman.Covariance[3], result));
            kalman.Predict(u);
            options.Model.Advance(x, u, x);
            x[0] += Normal.Sample(random, 0, 0.001);
            x[1] += Normal.Sample(random, 0, 0.003);
        }

        return run;
    }
}
