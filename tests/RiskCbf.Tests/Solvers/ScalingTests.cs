using RiskCbf.Numerics;

namespace RiskCbf.Tests.Solvers;

/// <summary>Whether a condition can be met does not depend on the units of the states, the inputs or h.</summary>
public class ScalingTests
{
    private const double Decades = 6;

    /// <summary>scripts/soak raises this.</summary>
    private static readonly int Problems =
        int.TryParse(Environment.GetEnvironmentVariable("RISK_CBF_PROBLEMS"), out int count) ? count : 1500;

    [Theory]
    [InlineData(true, false, false)]
    [InlineData(false, true, false)]
    [InlineData(true, true, false)]
    [InlineData(true, false, true)]
    [InlineData(false, true, true)]
    [InlineData(true, true, true)]
    public void A_problem_that_is_feasible_is_solved_in_any_units(bool scaleInputs, bool scaleStates, bool curved)
    {
        List<string> failures = [];
        int feasible = 0;
        for (int seed = 0; seed < Problems; seed++)
        {
            var problem = new RandomProblem(seed);
            SafeSet[] round = curved ? [problem.Ellipsoid(EllipsoidCondition.Exact)] : [];
            if (problem.Filter([problem.Polytope, .. round]).Result.Status != StepStatus.Corrected)
            {
                continue;
            }

            feasible++;
            var random = new Random(seed + 1_000_000);
            double[] inputUnits = Units(random, problem.M, scaleInputs);
            double[] stateUnits = Units(random, problem.N, scaleStates);
            FilterOptions options = Rescale(problem, stateUnits, inputUnits, curved, random);
            var (result, u) = options.Filter(Times(problem.X, stateUnits), Times(problem.Nominal, inputUnits));
            double[] inPlainUnits = Times(u, Inverse(inputUnits));
            double excess = problem.FaceExcesses(inPlainUnits).Max();
            if (curved)
            {
                excess = Math.Max(excess, problem.RoundExcess(inPlainUnits));
            }

            // Rescaling rounds a singular covariance, which moves its square root by about 1e-8.
            if (result.Status != StepStatus.Corrected || excess > 1e-8 * (1 + Dense.Norm(inPlainUnits)))
            {
                failures.Add($"seed {seed}: {result.Status}, off by {excess}");
            }
        }

        Assert.InRange(feasible, Problems / 10, Problems);
        Assert.True(failures.Count == 0, $"{failures.Count} of {feasible}:\n{string.Join('\n', failures.Take(5))}");
    }

    [Fact]
    public void A_point_so_far_away_that_rounding_hides_the_conflict_is_no_answer()
    {
        var problem = new RandomProblem(seed: 498053, Decades);
        SafeSet[] curved =
        [
            problem.Ellipsoid(EllipsoidCondition.Exact),
            problem.Ellipsoid(EllipsoidCondition.Bound),
            new KeepOut("hole", problem.Matrix, 0.05, []),
        ];
        var (result, u) = problem.Filter([problem.Polytope, .. curved.Skip(problem.Faces.Count % 4).Take(1)]);
        Assert.InRange(result.Status, StepStatus.Relaxed, StepStatus.Fallback);
    }

    private static FilterOptions Rescale(
        RandomProblem problem, double[] stateUnits, double[] inputUnits, bool curved, Random random)
    {
        FilterOptions plain = problem.Options;
        double[] perState = Inverse(stateUnits);
        double[] faceUnits = Units(random, problem.Faces.Count, scaled: true);
        var faces = new Polytope(
            "faces",
            Times([.. problem.Faces.SelectMany(face => face.Normal)], faceUnits, perState),
            Times([.. problem.Faces.Select(face => face.Offset)], faceUnits));
        SafeSet[] round = curved ? [new Ellipsoid("round", Times(problem.Matrix, perState, perState), 1)] : [];
        return plain with
        {
            Model = new LinearModel(
                Times(plain.Model.Structure.A, stateUnits, perState),
                Times(plain.Model.Structure.B, stateUnits, Inverse(inputUnits))),
            Disturbance = Disturbance.FromCovariance(
                Times(plain.Disturbance.Covariance.ToArray(), stateUnits, stateUnits),
                Times(plain.Disturbance.Mean.ToArray(), stateUnits)),
            SafeSets = [faces, .. round],
            InputMin = Times([.. plain.InputMin!], inputUnits),
            InputMax = Times([.. plain.InputMax!], inputUnits),
        };
    }

    private static double[] Units(Random random, int count, bool scaled) =>
        [.. Enumerable.Range(0, count).Select(_ => scaled ? Math.Pow(10, Decades * (2 * random.NextDouble() - 1)) : 1)];

    private static double[] Inverse(double[] units) => [.. units.Select(unit => 1 / unit)];

    private static double[] Times(double[] vector, double[] units) => [.. vector.Zip(units, (a, b) => a * b)];

    private static double[] Times(double[] matrix, double[] rows, double[] columns) =>
        [.. matrix.Select((value, k) => value * rows[k / columns.Length] * columns[k % columns.Length])];
}
