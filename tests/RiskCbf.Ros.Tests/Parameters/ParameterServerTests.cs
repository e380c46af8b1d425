using RiskCbf.Ros.Client;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Parameters;
using RiskCbf.Testing;

namespace RiskCbf.Ros.Tests.Parameters;

public sealed class ParameterServerTests : IDisposable
{
    private static readonly Parameter<double> Dt = new("dt", "The step.") { Default = 0.01 };
    private static readonly Parameter<string[]> Names = new("names", "Of the states.") { Default = [] };
    private static readonly Parameter<double[]> Covariance = new("noise.covariance", "") { Live = true };
    private static readonly Parameter<double[]> Stddev = new("noise.stddev", "") { Live = true };
    private static readonly Parameter<double[]> Weights = new("input.weights", "") { Optional = true, Live = true };
    private static readonly Parameter<double[]> Min = new("input.min", "")
    {
        Default = [double.NegativeInfinity],
        Range = NumberRange.WithInfinities,
        Live = true,
    };

    private static readonly Parameter<double> Alpha = new("alpha", "The rate.")
    {
        Default = 0.8,
        Range = NumberRange.Closed(0, 1),
        Live = true,
    };

    private readonly TestGraph _graph = new("memory");

    public void Dispose() => _graph.Dispose();

    [Fact]
    public void A_good_change_is_swapped_in_and_announced()
    {
        List<string> events = [];
        var listener = _graph.CreateNode("listener");
        listener.CreateSubscription<ParameterEvent>(
            "/parameter_events",
            e => events.Add($"+{Join(e.NewParameters)} ~{Join(e.ChangedParameters)} -{Join(e.DeletedParameters)}"),
            Qos.Reliable(10));
        var server = Start();

        Assert.Equal(["", ""], Set(("alpha", 0.5), ("noise.covariance", new[] { 9.0 })));

        Assert.Equal((0.5, 9), (server.Current.Alpha, server.Current.Variance));
        Assert.Equal([0.5, null], Get("alpha", "noise.stddev"));
        listener.SpinUntil(() => events.Count == 2);
        Assert.StartsWith("+alpha,dt,", events[0]);
        Assert.Equal("+noise.covariance ~alpha -noise.stddev", events[1]);

        static string Join(IEnumerable<ParameterMessage> list) => string.Join(',', list.Select(entry => entry.Name));
    }

    [Theory]
    [InlineData("alpha", 1.5, "'alpha' must be at least 0 and at most 1, but has '1.5'")]
    [InlineData("alpha", double.NaN, "'alpha' must be at least 0")]
    [InlineData("alpha", true, "'alpha' must be a number")]
    [InlineData("alpha", 0.125, "the changed configuration could not be built: a fault")]
    [InlineData("alhpa", 0.5, "unknown parameter 'alhpa'; did you mean 'alpha'?")]
    [InlineData("qos_overrides.x", 1L, "unknown parameter 'qos_overrides.x'")]
    [InlineData("dt", 0.02, "'dt' is read-only")]
    [InlineData("parameters_read_only", true, "'parameters_read_only' is read-only")]
    [InlineData("noise.stddev", null, "'noise.stddev' is required")]
    [InlineData("input.weights", new[] { 1.0, 2.0 }, "'input.weights' has 2 values, but needs 1")]
    public void A_bad_change_is_refused_with_its_reason_and_changes_nothing(string name, object? value, string reason)
    {
        var server = Start();
        var (before, dump) = (server.Current, Dump());

        Assert.StartsWith(reason, Assert.Single(Set((name, value))));

        Assert.Same(before, server.Current);
        Assert.Equal(dump, Dump());
    }

    [Fact]
    public void An_atomic_request_with_one_bad_value_changes_nothing_while_a_plain_one_takes_the_rest()
    {
        var server = Start();
        var request = new SetParametersAtomicallyRequest();
        request.Parameters.Set(Messages(("alpha", 0.5), ("dt", 1.0)));

        var response = _graph.Call<SetParametersAtomicallyRequest, SetParametersAtomicallyResponse>(
            "filter/set_parameters_atomically", request);
        Assert.Equal((false, 0.8), (response.Result.Successful, server.Current.Alpha));

        Assert.Equal([true, false], Set(("alpha", 0.5), ("dt", 1.0)).Select(reason => reason == ""));
        Assert.Equal(0.5, server.Current.Alpha);
    }

    [Fact]
    public void Values_that_fit_only_together_can_be_loaded_together()
    {
        var server = Start("-p", "input.weights:=[1]");
        Assert.Equal(["", ""], Set(("input.min", "[-inf, 1e-06]"), ("input.weights", new[] { 1.0, 2.0 })));
        Assert.Equal([1, 2], server.Current.Weights);
    }

    [Fact]
    public void An_optional_parameter_can_be_set_and_unset()
    {
        var server = Start();
        Assert.Equal([""], Set(("input.weights", new[] { 3.0 })));
        Assert.Equal([3], server.Current.Weights);
        Assert.Equal([""], Set(("input.weights", null)));
        Assert.Empty(server.Current.Weights);
    }

    [Fact]
    public void A_dump_starts_the_node_again_and_loads_without_an_error()
    {
        var server = Start();
        Set(("noise.covariance", new[] { 1e-6 }), ("alpha", 1L));
        var (before, dump) = (server.Current, Dump());
        var sources = new ParameterSources();
        sources.AddText("dump.yaml", dump);

        var restarted = new Configuration<Settings>(sources.For("filter"), Build);

        Assert.Equal(Get(List()), restarted.Names.Select(restarted.ValueOf));
        Assert.Equal((1, 1e-6), (restarted.Value.Alpha, restarted.Value.Variance));
        Assert.All(Set([.. List().Zip(Get(List()))]), Assert.Empty);
        Assert.Same(before, server.Current);
    }

    [Fact]
    public void One_switch_makes_every_parameter_read_only()
    {
        Start("-p", "parameters_read_only:=true");
        Assert.All(
            Set(("alpha", 0.5), ("parameters_read_only", false), ("use_sim_time", true), ("new", 1.0)),
            reason => Assert.Equal("the node was started with 'parameters_read_only'", reason));
        Assert.All(Describe(List()), descriptor => Assert.True(descriptor.ReadOnly));
    }

    [Fact]
    public void Descriptors_and_types_follow_the_declarations()
    {
        Start();
        Assert.Equal(
            [(ParameterType.Double, "The rate.", false), (ParameterType.Double, "The step.", true), (0, "", false)],
            Describe("alpha", "dt", "none").Select(d => ((ParameterType)d.Type, d.Description, d.ReadOnly)));
        var range = Assert.Single(Describe("alpha")[0].FloatingPointRange);
        Assert.Equal((0, 1), (range.FromValue, range.ToValue));

        var request = new GetParameterTypesRequest();
        request.Names.Set(["names", "input.weights"]);
        Assert.Equal(
            [(byte)ParameterType.StringArray, (byte)ParameterType.NotSet],
            _graph.Call<GetParameterTypesRequest, GetParameterTypesResponse>("filter/get_parameter_types", request)
                .Types);
    }

    [Fact]
    public void A_list_keeps_to_its_prefixes_and_depth()
    {
        Start();
        Assert.Equal(["alpha", "dt", "names", "parameters_read_only", "use_sim_time"], List(depth: 1));
        Assert.Equal(["dt", "input.min"], List(depth: 1, "input", "dt", "noi"));
    }

    [Fact]
    public void The_clock_follows_use_sim_time()
    {
        var node = _graph.CreateNode("filter", "-p", "use_sim_time:=true");
        _ = new ParameterServer<double>(node, reader => reader.Get(Dt));
        Assert.Equal(0, node.Clock.Now);
        Set(("use_sim_time", false));
        Assert.NotEqual(0, node.Clock.Now);
    }

    private static Settings Build(ParameterReader reader)
    {
        _ = (reader.Get(Dt), reader.Get(Names));
        var inputs = reader.Get(Min).Length;
        return new(
            reader.Get(Alpha) is not 0.125 and var alpha ? alpha : throw new InvalidOperationException("a fault"),
            reader.Later(Covariance, Stddev) == Covariance ? reader.Get(Covariance)[0] : reader.Get(Stddev)[0] * 2,
            reader.IsSet(Weights) ? reader.GetVector(Weights, inputs, "input") : []);
    }

    private static ParameterMessage[] Messages(params (string Name, object? Value)[] changes) =>
    [
        .. changes.Select(change =>
        {
            var message = new ParameterMessage { Name = change.Name };
            message.Value.CopyFrom(ParameterMessages.FromValue(change.Value));
            return message;
        }),
    ];

    private ParameterServer<Settings> Start(params string[] arguments) =>
        new(_graph.CreateNode("filter", ["-p", "noise.stddev:=[2]", .. arguments]), Build);

    /// <returns>For each change, the reason for its refusal, or nothing.</returns>
    private string[] Set(params (string Name, object? Value)[] changes)
    {
        var request = new SetParametersRequest();
        request.Parameters.Set(Messages(changes));
        var results =
            _graph.Call<SetParametersRequest, SetParametersResponse>("filter/set_parameters", request).Results;
        Assert.All(results, result => Assert.Equal(result.Reason == "", result.Successful));
        return [.. results.Select(result => result.Reason)];
    }

    private object?[] Get(params string[] names)
    {
        var request = new GetParametersRequest();
        request.Names.Set(names);
        var response = _graph.Call<GetParametersRequest, GetParametersResponse>("filter/get_parameters", request);
        return [.. response.Values.Select(ParameterMessages.ToValue)];
    }

    private string[] List(ulong depth = 0, params string[] prefixes)
    {
        var request = new ListParametersRequest { Depth = depth };
        request.Prefixes.Set(prefixes);
        var response = _graph.Call<ListParametersRequest, ListParametersResponse>("filter/list_parameters", request);
        return [.. response.Result.Names];
    }

    private MessageSequence<ParameterDescriptor> Describe(params string[] names)
    {
        var request = new DescribeParametersRequest();
        request.Names.Set(names);
        return _graph.Call<DescribeParametersRequest, DescribeParametersResponse>("filter/describe_parameters", request)
            .Descriptors;
    }

    private string Dump() => ParameterFileWriter.Write("filter", List().Zip(Get(List()).Select(value => value!)));

    private sealed record Settings(double Alpha, double Variance, double[] Weights);
}
