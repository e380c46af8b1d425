using System.Text;
using RiskCbf.Ros.Parameters;
using RiskCbf.Testing;
using static RiskCbf.Ros.Tests.Parameters.ParameterReaderTests;

namespace RiskCbf.Ros.Tests.Parameters;

public sealed class ParameterFileTests
{
    private static readonly Parameter<double> Alpha = new("alpha", "A rate.");

    [Theory]
    [InlineData("safety_filter: {ros__parameters: {alpha: 1}}")]
    [InlineData("safety_filter: {ros__parameters: {alpha: 1}}\n/**: {ros__parameters: {use_sim_time: true}}")]
    public void A_file_keyed_to_another_name_is_refused_with_both_names(string file) => AssertRefused(
        "a.yaml:1: these parameters are for the node '/safety_filter', but this node is '/robot1/filter'",
        () => new ParameterReader(Sources(file).ForNode("/robot1/filter", "safety_filter")));

    [Fact]
    public void A_node_may_allow_files_for_other_nodes_but_not_its_own_section_in_the_wrong_namespace()
    {
        var sources = Sources("safety_filter: {ros__parameters: {alpha: 1}}");
        Assert.Single(sources.For("pendulum").Missed);
        Assert.Empty(sources.For("pendulum").AllowingFilesForOtherNodes().Missed);
        Assert.Single(sources.For("/robot1/safety_filter").AllowingFilesForOtherNodes().Missed);
    }

    [Theory]
    [InlineData("safety_filter")]
    [InlineData("/robot1/safety_filter")]
    [InlineData("/**")]
    [InlineData("/*/safety_filter")]
    [InlineData("/robot1/**")]
    public void Offline_a_node_is_found_in_any_namespace(string key)
    {
        var sources = Sources($"{key}: {{ros__parameters: {{alpha: 1}}}}\npendulum: {{ros__parameters: {{alpha: 2}}}}");
        Assert.Equal(1, new ParameterReader(sources.For("safety_filter")).Get(Alpha));
    }

    [Fact]
    public void Offline_two_robots_in_one_file_are_not_mixed()
    {
        var sources = Sources("/a/filter: {ros__parameters: {alpha: 1}}\n/b/filter: {ros__parameters: {alpha: 2}}");
        AssertRefused(
            "a.yaml: more than one node could be 'filter' (/a/filter, /b/filter)", () => sources.For("filter"));
        Assert.Equal(2, new ParameterReader(sources.For("/b/filter")).Get(Alpha));
    }

    [Theory]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("iso-8859-1", false)]
    public void Another_encoding_is_read_and_noted(string name, bool withMark)
    {
        using var folder = new TemporaryFolder();
        string text = (withMark ? "\uFEFF" : "") + "# Grüße\r\nfilter:\r\n  ros__parameters:\r\n    alpha: 0.5\r\n";
        var sources = ParameterSources.Load(folder.Write("a.yaml", Encoding.GetEncoding(name).GetBytes(text)));
        Assert.Equal(0.5, new ParameterReader(sources.For("filter")).Get(Alpha));
        Assert.EndsWith("save it as UTF-8", Assert.Single(sources.StockRefusals));
    }

    [Theory]
    [InlineData("{<<: [{alpha: 1}, {alpha: 2}]}")]
    [InlineData("{alpha: 1, <<: {alpha: 2}}")]
    public void A_maps_own_key_wins_over_a_merged_one_and_an_earlier_merge_over_a_later(string parameters) =>
        Assert.Equal(1, new ParameterReader(Sources($"a: {{ros__parameters: {parameters}}}").For("a")).Get(Alpha));

    [Fact]
    public void A_file_past_a_limit_is_refused()
    {
        string bomb = "a0: &a0 [1, 1]\n"
            + string.Concat(Enumerable.Range(1, 25).Select(i => $"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n"));
        string many = "n:\n ros__parameters:\n" + string.Concat(Enumerable.Repeat("  a: 1\n", 10_001));
        AssertRefused("a.yaml:18: aliases expand to more than 1,000,000 values", () => Sources(bomb));
        AssertRefused("a.yaml:1: nested more than 32 levels", () => Sources(new string('[', 100_000)));
        AssertRefused("a.yaml: larger than 2 MiB", () => Sources(new string('#', ParameterFile.MaxBytes + 1)));
        AssertRefused("a.yaml:10003: more than 10,000 parameters", () => Sources(many));
    }

    [Theory]
    [InlineData("a:\n ros__parameters:\n\tb: 1\n", "a.yaml:3: not valid YAML. Indent with spaces")]
    [InlineData("a:\n ros__parameters:\n  b:\u00A01\n  c: 2\n", "a.yaml:3: not valid YAML. This line has a no-break")]
    [InlineData("```yaml\na: {ros__parameters: {b: 1}}\n```\n", "a.yaml:1: not valid YAML. Remove the lines")]
    public void What_pasting_leaves_behind_is_named_with_its_line(string file, string message) =>
        AssertRefused(message, () => Sources(file));

    [Fact]
    public void A_zero_byte_does_not_hide_the_rest_of_the_file() => AssertRefused(
        "a.yaml:2: holds a zero byte", () => Sources("a: {ros__parameters: {b: 1}}\n\0\na: {ros__parameters: {b: 2}}"));

    [Fact]
    public void Written_numbers_all_have_a_decimal_point() => Assert.Equal(
        """
        # Made here.
        /**:
          ros__parameters:
            disturbance:
              mean: [0.0, -1.0, 1.0e-06, 1.5e+300, -.inf]
              law: "on"
            seed: 3

        """,
        ParameterFileWriter.Write(
            "/**",
            [
                ("disturbance.mean", new[] { 0, -1, 1e-6, 1.5e300, double.NegativeInfinity }),
                ("seed", 3L),
                ("disturbance.law", "on"),
            ],
            "Made here."));

    [Fact]
    public void What_is_written_reads_back_exactly_and_stock_nodes_accept_it()
    {
        var random = new Random(1);
        double[] numbers = [.. Enumerable.Range(0, 500).Select(i => Math.ScaleB(random.NextDouble() - 0.5, i - 250))];
        string[] texts = ["y", "1", "a\"b\\", "x\n  evil: 1", "# é\u2028", ""];
        var sources = Sources(ParameterFileWriter.Write("filter", [("a.b", numbers), ("y", texts)], "one\ntwo: 2"));
        var reader = new ParameterReader(sources.For("filter"));

        Assert.Equal(numbers, reader.Get(new Parameter<double[]>("a.b", "")));
        Assert.Equal(texts, reader.Get(new Parameter<string[]>("y", "")));
        Assert.Empty(sources.StockRefusals);
    }

    private static ParameterSources Sources(string yaml)
    {
        var sources = new ParameterSources();
        sources.AddText("a.yaml", yaml);
        return sources;
    }
}
