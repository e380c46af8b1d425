using RiskCbf.Ros.Parameters;

namespace RiskCbf.Ros.Tests.Parameters;

public sealed class ParameterReaderTests
{
    private static readonly Parameter<double> Epsilon = new("risk.epsilon", "The tail's share.")
    {
        Range = NumberRange.Open(0, 1),
    };

    private static readonly Parameter<string> Measure = new("risk.measure", "How risk is measured.")
    {
        Default = "worst_case_cvar",
        Choices = ["worst_case_cvar", "expectation"],
    };

    private static readonly Parameter<double> Rate = new("rate", "In hertz.") { Default = 10 };
    private static readonly Parameter<long> Seed = new("seed", "Of the noise.") { Default = 0 };
    private static readonly Parameter<double[]> Min = new("min", "Bounds.") { Range = NumberRange.WithInfinities };
    private static readonly Parameter<double[]> Covariance = new("covariance", "A matrix.") { Optional = true };
    private static readonly Parameter<double[]> Stddev = new("stddev", "Its diagonal's root.") { Optional = true };
    private static readonly Parameter<string[]> Names = new("names", "Some names.");

    [Theory]
    [InlineData("50", 50)]
    [InlineData("1e-3", 0.001)]
    [InlineData("'0.5'", 0.5)]
    public void A_number_is_read_as_the_declared_double(string text, double expected) =>
        Assert.Equal(expected, Reader($"rate: {text}").Get(Rate));

    [Theory]
    [InlineData("[1, 0.5]")]
    [InlineData("[[1], [0.5]]")]
    [InlineData("(1.0, 0.5)")]
    [InlineData("'[1, 5e-1]'")]
    public void A_list_of_numbers_is_read_in_every_plain_form(string text) =>
        Assert.Equal([1, 0.5], Reader($"min: {text}").Get(Min));

    [Theory]
    [InlineData("[x, y]", "x|y")]
    [InlineData("[0, 1.50, x + y]", "0|1.50|x + y")]
    [InlineData("('x', 'y')", "x|y")]
    [InlineData("(a + b) * (c + d)", "(a + b) * (c + d)")]
    public void Names_and_expressions_keep_their_text(string text, string expected) =>
        Assert.Equal(expected.Split('|'), Reader($"names: {text}").Get(Names));

    [Theory]
    [InlineData("rate: 0,05", "'rate' has '0,05': write decimals with a point")]
    [InlineData("rate: .inf", "'rate' must be finite")]
    [InlineData("rate: [1.0]", "'rate' must be a single value")]
    [InlineData("rate: fast", "'rate' must be a number, but has 'fast'")]
    [InlineData("seed: 1.5", "'seed' must be a whole number")]
    [InlineData("min: [0,05]", "'min' has '05': write decimals with a point")]
    [InlineData("min: [.nan]", "'min' must be a number or ±.inf")]
    [InlineData("min: [[1, 2], [3]]", "the rows of 'min' differ in length: 2 and 1")]
    [InlineData("risk.epsilon: 1", "'risk.epsilon' must be above 0 and below 1, but has '1'")]
    [InlineData("risk.measure: mean", "'risk.measure' must be one of worst_case_cvar, expectation")]
    [InlineData("rat: 5", "unknown parameter 'rat'; did you mean 'rate'?")]
    [InlineData("epsilon: 0.1", "unknown parameter 'epsilon'; did you mean 'risk.epsilon'?")]
    public void A_bad_value_is_refused_with_its_name_and_place(string line, string message) =>
        AssertRefused($"0.yaml:3: {message}", () => ReadAll(Reader(line)));

    [Fact]
    public void A_missing_parameter_is_named_and_described() =>
        AssertRefused("0.yaml: 'risk.epsilon' is required. The tail's share.", () => Reader("rate: 1").Get(Epsilon));

    [Fact]
    public void A_misspelt_key_is_reported_rather_than_the_parameter_that_it_leaves_missing() => AssertRefused(
        "0.yaml:3: unknown parameter 'risk.epsilom'; did you mean 'risk.epsilon'?",
        () => Reader("risk.epsilom: 0.3").Get(Epsilon));

    [Fact]
    public void A_key_that_is_yet_to_be_read_is_not_taken_for_a_misspelling()
    {
        var reader = Reader("names: [wall_a, wall_b]\nwall_a.max: [1]\nwall_b.min: [0]");
        AssertRefused("0.yaml: 'wall_a.min' is required", () => reader.Get(Min.Under(reader.Get(Names)[0])));
    }

    [Fact]
    public void A_matrix_must_have_the_right_shape_as_well_as_the_right_size()
    {
        var reader = Reader("min: [[1, 2, 3], [4, 5, 6]]");
        Assert.Equal([1, 2, 3, 4, 5, 6], reader.GetMatrix(Min, null, 3));
        AssertRefused("0.yaml:3: 'min' has rows of 3 values, but needs rows of 2", () => reader.GetMatrix(Min, 3, 2));
        AssertRefused("0.yaml:3: 'min' has 6 values, but needs 9", () => reader.GetMatrix(Min, 3, 3));
        AssertRefused("0.yaml:3: 'min' has 6 values, but needs 2", () => reader.GetVector(Min, 2, "state"));
    }

    [Fact]
    public void Of_two_alternatives_the_later_file_wins()
    {
        Assert.Null(Reader("rate: 1").Later(Covariance, Stddev));
        Assert.Same(Stddev, Reader("covariance: [1]", "stddev: [2]").Later(Covariance, Stddev));
        Assert.Same(Covariance, Reader("stddev: [2]", "covariance: [1]").Later(Covariance, Stddev));
        AssertRefused(
            "0.yaml:4: 'stddev' and 'covariance' are both set",
            () => Reader("covariance: [1]\nstddev: [2]").Later(Covariance, Stddev));
    }

    [Fact]
    public void The_names_under_a_prefix_are_listed() =>
        Assert.Equal(["g", "m"], Reader("constants: {g: 9.81, m: 1}\nrate: 1").NamesUnder("constants."));

    [Fact]
    public void What_the_ros_tools_add_is_tolerated() =>
        Assert.Empty(ReadAll(Reader("use_sim_time: true\nqos_overrides./tf.publisher.depth: 5")));

    [Theory]
    [InlineData("/**: {ros__parameters: {robot_name: a}}")]
    [InlineData("/**: {ros__parameters: {robot_name: a, rate: 5}}\nplanner: {ros__parameters: {b: 1}}")]
    public void Another_nodes_key_in_a_shared_file_is_only_warned_of(string file) =>
        Assert.Contains("'robot_name'", Assert.Single(ReadAll(ReaderOfFiles(file))));

    [Theory]
    [InlineData("/**: {ros__parameters: {robot_name: a, rate: 5}}")]
    [InlineData("/**: {ros__parameters: {risk.level: 0.1}}")]
    [InlineData("/**: {ros__parameters: {rsik.epsilom: 0.1}}\nplanner: {ros__parameters: {b: 1}}")]
    public void An_unknown_key_under_a_wildcard_is_refused_if_it_may_be_meant_for_this_node(string file) =>
        AssertRefused("0.yaml:1: unknown parameter", () => ReadAll(ReaderOfFiles(file)));

    [Fact]
    public void Declarations_are_listed_in_the_order_written() => Assert.Equal(
        [Epsilon, Measure, Rate, Seed, Min, Covariance, Stddev, Names],
        Parameter.DeclaredIn(typeof(ParameterReaderTests)));

    internal static void AssertRefused(string start, Func<object?> read) =>
        Assert.StartsWith(start, Assert.Throws<InputException>(read).Message);

    private static IReadOnlyList<string> ReadAll(ParameterReader reader)
    {
        _ = (reader.Get(Epsilon, 0.5), reader.Get(Measure), reader.Get(Rate), reader.Get(Seed), reader.Get(Min, []));
        return reader.Finish();
    }

    private static ParameterReader Reader(params string[] bodies) =>
        ReaderOfFiles([.. bodies.Select(body => "filter:\n ros__parameters:\n  " + body.Replace("\n", "\n  "))]);

    private static ParameterReader ReaderOfFiles(params string[] files)
    {
        var sources = new ParameterSources();
        foreach (var (index, file) in files.Index())
        {
            sources.AddText($"{index}.yaml", file);
        }

        return new ParameterReader(sources.For("filter"));
    }
}
