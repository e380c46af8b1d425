using System.Text;

namespace RiskCbf.Ros.Parameters;

/// <summary>One <c>ros__parameters</c> block, or one <c>-p</c> rule.</summary>
internal sealed record ParameterSection(NodePattern Nodes, ParameterOrigin Origin, List<ParameterOverride> Values)
{
    public bool IsInFile => Origin.Line > 0;

    public bool SetsNameStartingWith(string prefix) =>
        Values.Exists(value => value.Name.StartsWith(prefix, StringComparison.Ordinal));
}

/// <summary>Reads a ROS parameter file into its sections, and notes each form that stock rcl would refuse.</summary>
internal sealed class ParameterFile
{
    public const int MaxBytes = 2 << 20;
    public const int MaxParameters = 10_000;
    public const int MaxNameLength = 256;

    private const string ParametersKey = "ros__parameters";

    private readonly string _path;
    private readonly int _layer;
    private int _count;

    /// <param name="path">The file's name, for messages.</param>
    /// <param name="bytes">Its content.</param>
    /// <param name="layer">Its place among the sources.</param>
    public ParameterFile(string path, byte[] bytes, int layer)
    {
        _path = path;
        _layer = layer;
        string text = Decode(bytes);
        foreach (YamlItem root in YamlTree.Parse(text, At, onAlias: RefuseAlias))
        {
            bool isEmptyDocument = root is YamlScalar { Value.Text: "" };
            if (!isEmptyDocument)
            {
                ReadNodes(root, "", root.Line);
            }
        }
    }

    public List<ParameterSection> Sections { get; } = [];

    /// <summary>Each form that we accept and stock nodes do not, with its place and what to write instead.</summary>
    public List<string> Refusals { get; } = [];

    public static ParameterFile Load(string path, int layer)
    {
        using var stream = InputFile.Open(path);
        return new ParameterFile(path, InputFile.ReadAtMost(stream, MaxBytes + 1), layer);
    }

    public static bool IsPrintableName(string name) => name.Length <= MaxNameLength && !name.Any(char.IsControl);

    /// <summary>Why stock nodes would refuse this value, or null if they would not.</summary>
    public static string? RefusalOf(ParameterOverride entry)
    {
        string? cause = WhyRclRefuses(entry.Value);
        return cause is null ? null : entry.Origin.Locate($"'{entry.Name}' {cause}");
    }

    private static string? WhyRclRefuses(WrittenValue value)
    {
        if (value.RowLength is not null)
        {
            return "is a list of rows; write it flat, row by row";
        }

        if (value.Items.Count == 0)
        {
            return "is an empty list, which has no type; leave it out";
        }

        HashSet<ParameterType> types = [.. value.Items.Select(item => item.RclType)];
        if (types.Count == 1)
        {
            return null;
        }

        return types.SetEquals([ParameterType.Integer, ParameterType.Double])
            ? "mixes whole and decimal numbers; give each a decimal point"
            : "mixes names with what reads as numbers or booleans (such as y, n or on); put each in quotes";
    }

    private ParameterOrigin At(int line) => new(_path, line, _layer);

    private void RefuseAlias(int line) => Refusals.Add(At(line).Locate("an alias; write it out"));

    private string Decode(byte[] bytes)
    {
        if (bytes.Length > MaxBytes)
        {
            throw At(0).Error($"larger than {MaxBytes >> 20} MiB, which is the limit for a parameter file");
        }

        Encoding encoding = InputFile.EncodingOf(bytes);
        if (encoding != Encoding.UTF8)
        {
            Refusals.Add(At(0).Locate($"the file is in {encoding.WebName}; save it as UTF-8"));
        }

        string text = encoding.GetString(bytes).TrimStart('\uFEFF');
        int zeroByte = text.IndexOf('\0');
        if (zeroByte >= 0)
        {
            // The YAML parser would take this for the end of the text, and drop what follows without a word.
            int line = 1 + text.AsSpan(0, zeroByte).Count('\n');
            throw At(line).Error("holds a zero byte, so it is not a YAML text");
        }

        return text;
    }

    private void ReadNodes(YamlItem item, string node, int line)
    {
        if (item is not YamlMap { Entries.Count: > 0 } map)
        {
            string? misspelt = node.Split('/').FirstOrDefault(key => Spelling.Resembles(key, ParametersKey));
            string hint = misspelt is null ? "" : $", not {InputException.Quote(misspelt)}";
            throw At(line).Error(
                $"parameters go under a node's name and then '{ParametersKey}:' (two underscores){hint}");
        }

        foreach (var (key, value) in map.Entries)
        {
            if (key.Value.Text != ParametersKey)
            {
                ReadNodes(value, Join(node, '/', key), key.Line);
                continue;
            }

            NodePattern nodes = NodePattern.TryParse(node) ?? throw At(line).Error(WhyNoNodeName(node));
            if (value is not YamlMap { Entries.Count: > 0 } parameters)
            {
                throw At(key.Line).Error($"'{ParametersKey}' needs lines of 'name: value' indented under it");
            }

            Sections.Add(new ParameterSection(nodes, At(line), []));
            ReadParameters(parameters, "");
        }
    }

    private static string WhyNoNodeName(string node) => node == ""
        ? $"'{ParametersKey}' needs a node's name above it, or '/**' for every node"
        : $"{InputException.Quote(node)} is not a node's name: use letters, digits and '_' between slashes";

    private void ReadParameters(YamlMap map, string group)
    {
        foreach (var (key, value) in map.Entries)
        {
            string name = Join(group, '.', key);
            if (value is YamlMap { Entries.Count: > 0 } inner)
            {
                ReadParameters(inner, name);
            }
            else
            {
                AddParameter(name, value, At(key.Line));
            }
        }
    }

    private void AddParameter(string name, YamlItem value, ParameterOrigin origin)
    {
        _count++;
        if (_count > MaxParameters)
        {
            throw origin.Error($"more than {MaxParameters:N0} parameters, which is the limit for a file");
        }

        var entry = new ParameterOverride(name, WrittenValue.From(value, name, origin), origin);
        Sections[^1].Values.Add(entry);
        if (RefusalOf(entry) is string refusal)
        {
            Refusals.Add(refusal);
        }
    }

    private string Join(string outer, char separator, YamlScalar key)
    {
        string name = outer == "" ? key.Value.Text : $"{outer}{separator}{key.Value.Text}";
        if (key.Value.Text == "" || !IsPrintableName(name))
        {
            throw At(key.Line).Error(
                $"{InputException.Quote(name)} is not a name of 1 to {MaxNameLength} printable characters");
        }

        return name;
    }
}
