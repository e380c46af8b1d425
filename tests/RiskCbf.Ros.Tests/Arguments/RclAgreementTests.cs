using System.Text.Json.Nodes;
using RiskCbf.Ros.Arguments;
using RiskCbf.Ros.Parameters;
using RiskCbf.Testing;

namespace RiskCbf.Ros.Tests.Arguments;

/// <summary>Compares us with what rcl made of the command lines and files in rcl-cases.json.</summary>
public sealed class RclAgreementTests
{
    /// <summary>Where rcl lets an earlier source win or garbles a name: what we give instead.</summary>
    private static readonly Dictionary<string, string> Corrected = new()
    {
        ["dotted_key_holding_map"] = "a.b.c=1 d=2 e.f.g.h=3 e.i=4",
        ["duplicate_key_other_type"] = "a=2.5 b=text c=3",
        ["two_files"] = "a=1 b=2.5 c=2",
        ["p_after_file_with_wildcard_then_specific"] = "z=0 a=2",
        ["p_file_p"] = "z=0 a=2",
        ["wildcard_specific_wildcard_files"] = "a=3",
    };

    /// <summary>Forms that rcl refuses although their meaning is plain: what we read.</summary>
    private static readonly Dictionary<string, string> Accepted = new()
    {
        ["axis_names_list"] = "axes=x,y,z",
        ["launch_axis_names"] = "axes=x,y,z",
        ["mixed_int_float_list"] = "a=1,0.5",
        ["mixed_float_int_list"] = "a=0.5,1",
        ["p_mixed_list"] = "a=1,0.5",
        ["nested_list"] = "a=1.0,2.0,3.0,4.0",
        ["nested_block_list"] = "a=1.0,2.0,3.0,4.0",
        ["anchor_alias"] = "a=1.5 b=1.5",
        ["merge_key"] = "a.p=1 b.p=1",
    };

    internal static Dictionary<string, JsonNode> Cases { get; } = LoadCases();

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_command_line_means_what_it_means_to_rcl(string name)
    {
        using var folder = new TemporaryFolder();
        var files = Cases[name]["files"]!.AsObject()
            .ToDictionary(f => f.Key, f => folder.Write(f.Key, (string)f.Value!));
        string[] argv = [.. Strings(Cases[name]["argv"]).Select(word => files.GetValueOrDefault(word, word))];
        var expected = Cases[name]["result"]!;

        if (expected["failed_at"] is not null && !Accepted.ContainsKey(name))
        {
            Assert.Throws<InputException>(() => RosArguments.Parse(argv, "filter"));
            return;
        }

        var arguments = RosArguments.Parse(argv, "filter");
        var values = arguments.Parameters.Values;
        if (files.Count > 0)
        {
            bool refused = Accepted.ContainsKey(name) || name == "empty_list";
            Assert.Equal(refused, ParameterSources.Load(files.Values).StockRefusals.Count > 0);
        }

        if ((Accepted.GetValueOrDefault(name) ?? Corrected.GetValueOrDefault(name)) is { } ours)
        {
            var read = values.Select(v => $"{v.Name}={string.Join(',', v.Value.Items.Select(item => item.Text))}");
            Assert.Equal(ours, string.Join(' ', read));
            return;
        }

        Assert.Equal((string?)expected["node"], arguments.FullName);
        Assert.Equal(Strings(expected["non_ros_args"]), arguments.NonRosArguments);
        Assert.Equal(Strings(expected["warnings"]).Count(), arguments.Warnings.Count);
        Assert.All(expected["topics"]!.AsObject(), t => Assert.Equal((string?)t.Value, arguments.ResolveTopic(t.Key)));
        Assert.All(
            expected["services"]!.AsObject(), s => Assert.Equal((string?)s.Value, arguments.ResolveService(s.Key)));
        Assert.Equal(expected["parameters"]!.AsObject().Select(p => p.Key).Order(), values.Select(v => v.Name).Order());
        Assert.All(values, value => AssertSame(expected["parameters"]![value.Name]!, value.Value));
    }

    internal static IEnumerable<string> Strings(JsonNode? list) => list?.AsArray().Select(item => (string)item!) ?? [];

    private static void AssertSame(JsonNode expected, WrittenValue actual)
    {
        string type = (string)expected["type"]!;
        Assert.Equal(type == "not_set" || type.EndsWith("_array", StringComparison.Ordinal), actual.IsList);
        JsonNode?[] items = expected["value"] switch { null => [], JsonArray list => [.. list], var one => [one] };
        Assert.Equal(items.Length, actual.Items.Count);
        foreach (var (item, scalar) in items.Zip(actual.Items))
        {
            Assert.Equal(type.Split('_')[0], scalar.RclType.ToString(), ignoreCase: true);
            Assert.Equal<object?>(
                scalar.RclType switch
                {
                    ParameterType.Bool => (bool)item!,
                    ParameterType.Integer => (long)item!,
                    ParameterType.Double => double.Parse(item!.ToString()),
                    _ => (string)item!,
                },
                scalar.RclType switch
                {
                    ParameterType.Bool => scalar.AsBool(),
                    ParameterType.Integer => scalar.AsInteger(),
                    ParameterType.Double => scalar.AsDouble(),
                    _ => scalar.Text,
                });
        }
    }

    private static Dictionary<string, JsonNode> LoadCases()
    {
        string path = Repository.PathOf("tests/RiskCbf.Ros.Tests/Arguments/rcl-cases.json");
        var all = JsonNode.Parse(File.ReadAllText(path))!;
        return all["cases"]!.AsArray().Concat(all["launch_cases"]!.AsArray())
            .Where(entry => entry!["argv"] is not null)
            .ToDictionary(entry => (string)entry!["name"]!, entry => entry!);
    }
}
