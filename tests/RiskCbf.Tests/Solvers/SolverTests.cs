using RiskCbf.Solvers;

namespace RiskCbf.Tests.Solvers;

public class SolverTests
{
    [Fact]
    public void A_binding_row_is_found_in_every_lane_of_every_block()
    {
        const int Count = 70, Dimension = 9;
        var rows = new ConstraintRows(Dimension, Count);
        var solver = new NearestPointSolver(rows);
        double[] ones = [.. Enumerable.Repeat(1.0, Dimension)], point = new double[Dimension];
        for (int binding = 0; binding < Count; binding++)
        {
            rows.Clear();
            for (int row = 0; row < Count; row++)
            {
                rows.Add(ones, row == binding ? Dimension / 2.0 : Dimension - 1);
            }

            Assert.Equal(SolverStatus.Solved, solver.Solve(ones, point));
            Assert.All(point, value => Assert.Equal(0.5, value, 1e-14));
        }
    }

    [Fact]
    public void A_row_that_is_missed_only_after_a_correction_is_found_in_any_block()
    {
        const int Count = 300;
        var rows = new ConstraintRows(2, Count);
        var solver = new NearestPointSolver(rows);
        var point = new double[2];
        for (int late = 1; late < Count; late++)
        {
            // The first row moves the point from (1, 0) to the origin, where y ≥ 1/2 − x no longer holds.
            rows.Clear();
            rows.Add([1, 0], 0);
            for (int row = 1; row < Count; row++)
            {
                rows.Add([-1, -1], row == late ? -0.5 : 1);
            }

            Assert.Equal(SolverStatus.Solved, solver.Solve([1, 0], point));
            Assert.Equal([0, 0.5], point, (a, b) => Math.Abs(a - b) < 1e-14);
        }
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(-1.0)]
    public void The_rows_of_an_earlier_problem_leave_no_trace(double earlier)
    {
        var rows = new ConstraintRows(2, 3);
        var solver = new NearestPointSolver(rows);
        var point = new double[2];
        rows.Add([1, 0], 0);
        rows.Add([earlier, 0], earlier);
        Assert.NotEqual(SolverStatus.Solved, solver.Solve([1, 1], point));

        rows.Clear();
        rows.Add([1, 0], 0);
        Assert.Equal(SolverStatus.Solved, solver.Solve([1, 1], point));
        Assert.Equal([0, 1], point);
    }

    [Fact]
    public void One_input_gets_the_answer_and_the_multipliers_that_it_gets_beside_an_idle_one()
    {
        var random = new Random(1);
        HashSet<SolverStatus> seen = [];
        for (int problem = 0; problem < 2000; problem++)
        {
            (double, double)[] given = [.. Enumerable.Range(0, random.Next(1, 6)).Select(_ => (Draw(), Draw() + 1))];
            double target = 3 * Draw();
            var (clamped, searched) = (Solve(1, given, target), Solve(2, given, target));
            seen.Add(searched.Status);
            Assert.Equal(searched.Status, clamped.Status);
            Assert.Equal(searched.Values, clamped.Values, (a, b) => Math.Abs(a - b) <= 1e-10 * (1 + Math.Abs(a)));
        }

        Assert.Equal(3, seen.Count);

        double Draw() => random.Next(100) switch { 0 => double.NaN, < 5 => 0, _ => 4 * random.NextDouble() - 2 };
    }

    private static (SolverStatus Status, double[] Values) Solve(int inputs, (double A, double B)[] given, double target)
    {
        var rows = new ConstraintRows(inputs, given.Length);
        var solver = new NearestPointSolver(rows);
        double[] point = new double[inputs], multipliers = new double[given.Length];
        Array.ForEach(given, row => rows.Add([row.A, 0], row.B));
        SolverStatus status = solver.Solve(new[] { target, 0 }.AsSpan(0, inputs), point);
        if (status != SolverStatus.Solved)
        {
            return (status, []);
        }

        solver.Multipliers(multipliers);
        return (status, [point[0], solver.MultiplierSensitivity([.. given.Select(_ => 1.0)]), .. multipliers]);
    }
}
