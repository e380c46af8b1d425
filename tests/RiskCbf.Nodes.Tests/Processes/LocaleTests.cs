namespace RiskCbf.Nodes.Tests.Processes;

[Collection("processes")]
public class LocaleTests
{
    [Fact]
    public void A_german_locale_gives_the_same_bytes()
    {
        static string Run(string locale)
        {
            using var graph = new TestGraph("dds") { Environment = { ["LC_ALL"] = locale, ["LANG"] = locale } };
            var check = new Child(
                graph, Child.Built("risk-cbf"), "check", Repository.PathOf("config/pendulum_half_space.yaml"));
            Assert.Equal(0, check.WaitForExit());
            return $"{check.Output}";
        }

        Assert.Contains("0.024471", Run("C"));
        Assert.Equal(Run("C"), Run("de_DE.UTF-8"));
    }
}
