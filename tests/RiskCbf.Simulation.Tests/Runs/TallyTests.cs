using RiskCbf.Simulation.Runs;
using RiskCbf.Testing;

namespace RiskCbf.Simulation.Tests.Runs;

public sealed class TallyTests
{
    [Fact]
    public void The_interval_for_no_unsafe_run_in_a_hundred_ends_at_3_6_percent() =>
        Reference.AssertClose([0, 1 - Math.Pow(0.025, 0.01)], new Tally { Runs = 100 }.UnsafeShareInterval, 1e-9);
}
