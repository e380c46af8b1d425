using RiskCbf.Simulation.Runs;

namespace RiskCbf.Simulation.Tests.Runs;

public class DelayLineTests
{
    [Theory]
    [InlineData(0, new[] { 4, 8, 12, 16.0 })]
    [InlineData(2, new[] { -4, -4, 4, 8.0 })]
    [InlineData(1.25, new[] { -4, 2, 7, 11.0 })]
    public void A_command_arrives_late_and_is_shared_between_the_steps_that_it_spans(double steps, double[] expected)
    {
        var line = new DelayLine(steps, rest: [-4]);
        for (int step = 0; step < expected.Length; step++)
        {
            double[] command = [4 * (step + 1)];
            line.Delay(command);
            Assert.Equal(expected[step], command[0]);
        }
    }
}
