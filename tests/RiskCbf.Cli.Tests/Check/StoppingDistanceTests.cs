using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Check;

public sealed class StoppingDistanceTests
{
    [Fact]
    public void Check_gives_the_margin_and_the_way_to_a_stop() => Assert.Contains(
        "0.065 m at rest. At 1 m/s it is 0.115 m, beyond a way to a stop of 0.70 m",
        Outcome.Of("check", Repository.PathOf("tests/released/mobile_base.yaml")).Output);
}
