using System.Text.RegularExpressions;
using RiskCbf.Ros.Parameters;

namespace RiskCbf.Cli.Tests.Calibrate;

/// <summary>What a successful <c>calibrate</c> printed, read back as a parameter file.</summary>
internal sealed partial record Calibrated(string Yaml, string Messages, double[] Mean, double[] Covariance)
{
    /// <summary>The messages, without the line breaks that fit them to a terminal.</summary>
    public string Prose => Spaces().Replace(Messages, " ");

    public static Calibrated Run(params string[] arguments)
    {
        var (code, yaml, messages) = Outcome.Of(["calibrate", .. arguments]);
        Assert.True(code == 0, messages);
        var sources = new ParameterSources();
        sources.AddText("calibrated.yaml", yaml);
        Assert.Empty(sources.StockRefusals);
        return new(yaml, messages, Numbers("disturbance.mean"), Numbers("disturbance.covariance"));

        double[] Numbers(string name) =>
            [.. sources.For("safety_filter").Find(name)!.Value.Items.Select(item => double.Parse(item.Text))];
    }

    /// <summary>
    /// Asserts that these are the sample mean and covariance of the errors, by the textbook's formulas.
    /// </summary>
    public void AssertPlainMomentsOf(IEnumerable<double[]> samples)
    {
        double[][] errors = [.. samples];
        int n = errors[0].Length;
        double[] mean = [.. Enumerable.Range(0, n).Select(i => errors.Average(error => error[i]))];
        for (int k = 0; k < n * n; k++)
        {
            var (i, j) = Math.DivRem(k, n);
            double expected = errors.Sum(error => (error[i] - mean[i]) * (error[j] - mean[j])) / (errors.Length - 1);
            Assert.Equal(expected, Covariance[k], 1e-9 * Math.Abs(expected));
            Assert.Equal(mean[i], Mean[i], 1e-9 * Math.Abs(mean[i]));
        }
    }

    public void AssertCovarianceNear(double[] expected, double share)
    {
        int n = Mean.Length;
        Assert.All(expected.Index(), each => Assert.Equal(
            each.Item,
            Covariance[each.Index],
            share * Math.Sqrt(expected[each.Index / n * (n + 1)] * expected[each.Index % n * (n + 1)])));
    }

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
