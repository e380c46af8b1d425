using RiskCbf.Simulation.Noise;

namespace RiskCbf.Simulation.Tests.Noise;

public sealed class ResampledLawTests
{
    [Fact]
    public void Errors_come_in_their_order_but_for_the_joints_between_blocks()
    {
        // The first state's errors are white, and the second's tell their place in the log.
        var random = new Random(1);
        int[] places = [.. Enumerable.Range(0, 5000)];
        random.Shuffle(places);
        double[][] errors = [.. places.Select(place => new[] { random.NextDouble(), place })];
        var law = new ResampledLaw(errors, alpha: 0.8);
        NoiseSource draw = law.Start(random);
        var disturbance = new double[2];
        List<int> drawn = [];
        for (int step = 0; step < 3 * law.BlockLength; step++)
        {
            draw([], 0.1, disturbance);
            drawn.Add(Array.IndexOf(places, (int)disturbance[1]));
        }

        int[] joints = [.. Enumerable.Range(1, drawn.Count - 1).Where(k => drawn[k] != (drawn[k - 1] + 1) % 5000)];
        Assert.Equal([200, 400], joints);
    }

    [Theory]
    [InlineData(0.99, 0, 1999, 2000)]
    [InlineData(0.5, 0.98, 700, 1400)]
    [InlineData(1, 0, 20_000, 20_000)]
    public void Blocks_are_long_beside_the_memory_of_the_filter_and_that_of_the_errors(
        double alpha, double correlation, int shortest, int longest)
    {
        var random = new Random(2);
        List<double[]> errors = [[0, 0]];
        while (errors.Count < 20_000)
        {
            errors.Add([0, correlation * errors[^1][1] + StandardNoise.Draw("gaussian", random)]);
        }

        Assert.InRange(new ResampledLaw([.. errors], alpha).BlockLength, shortest, longest);
    }
}
