using RiskCbf.Ros;
using RiskCbf.Ros.Parameters;

namespace RiskCbf.Cli.Import;

/// <summary>The parameters that Nav2's files give one of its nodes. A value that is not set is null.</summary>
/// <remarks>A value of the wrong type is an <see cref="InputException"/> with its file and line.</remarks>
internal sealed class Nav2Node
{
    // Nav2's launch files put the robot's namespace here, which a relative name has anyway.
    private const string NamespacePlaceholder = "<robot_namespace>/";

    private readonly OrderedDictionary<string, ParameterOverride> _values = [];

    public Nav2Node(IReadOnlyList<ParameterSection> sections, string name)
    {
        List<ParameterSection> own = [.. sections.Where(section => section.Nodes.Example(name) is not null)];
        RefuseSeveralRobots([.. own.Where(section => section.Nodes.NamesANode)]);
        foreach (ParameterOverride value in own.SelectMany(section => section.Values))
        {
            _values[value.Name] = value;
        }
    }

    public IEnumerable<string> NamesEndingIn(string suffix) =>
        _values.Keys.Where(name => name.EndsWith(suffix, StringComparison.Ordinal));

    public bool Has(string name) => _values.ContainsKey(name);

    public bool? Flag(string name) => (bool?)Read(new Parameter<bool>(name, ""));

    public double? Number(string name, NumberRange? range = null) =>
        (double?)Read(new Parameter<double>(name, "") { Range = range ?? NumberRange.Finite });

    public double[]? Numbers(string name) => (double[]?)Read(new Parameter<double[]>(name, ""));

    public string? Text(string name) => (string?)Read(new Parameter<string>(name, ""));

    public string[] Texts(string name) => (string[]?)Read(new Parameter<string[]>(name, "")) ?? [];

    public string? Topic(string name)
    {
        string? topic = Text(name)?.Replace(NamespacePlaceholder, "");
        if (topic is not null && !RosNames.IsTopicName(topic))
        {
            throw Error(name, $"is {InputException.Quote(topic)}, but {RosNames.TopicNameRule}");
        }

        return topic;
    }

    /// <summary>Corners from Humble's flat list or a later distribution's string, as such a string.</summary>
    public string? Polygon(string name)
    {
        double[] coordinates = Numbers(name) ?? [];
        if (coordinates.Length == 0)
        {
            return null;
        }

        if (coordinates.Length < 6 || coordinates.Length % 2 != 0)
        {
            throw Error(name, $"has {coordinates.Length} values, but needs x and y of at least three corners");
        }

        return $"[{string.Join(", ", coordinates.Chunk(2).Select(ParameterFileWriter.Format))}]";
    }

    public InputException Error(string name, string cause) => _values[name].Origin.Error($"'{name}' {cause}");

    private static void RefuseSeveralRobots(List<ParameterSection> named)
    {
        ParameterSection? other = named.Find(section =>
            section.Origin.Layer == named[0].Origin.Layer && $"{section.Nodes}" != $"{named[0].Nodes}");
        if (other is not null)
        {
            throw other.Origin.Error(
                $"the file is for both {named[0].Nodes} and {other.Nodes}; import a copy that has only one robot");
        }
    }

    private object? Read(Parameter parameter)
    {
        // Nav2 writes an empty string for what is not set.
        bool isSet = _values.TryGetValue(parameter.Name, out ParameterOverride? written)
            && written.Value.Items is not [{ Text: "" }];
        return isSet ? ParameterConversion.Convert(parameter, written!) : null;
    }
}
