using System.Text.RegularExpressions;

namespace RiskCbf.Ros.Parameters;

/// <summary>Parameter files and <c>-p</c> rules in the order given, for whichever nodes they name.</summary>
internal sealed partial class ParameterSources
{
    private readonly List<ParameterSection> _sections = [];
    private readonly List<string> _refusals = [], _files = [];
    private int _layers;

    /// <summary>Each form that we accept and stock ROS nodes would refuse, as "file:line: what to change".</summary>
    public IReadOnlyList<string> StockRefusals => _refusals;

    /// <summary>Reads files that layer as they would after <c>--params-file</c>.</summary>
    public static ParameterSources Load(params IEnumerable<string> paths)
    {
        var sources = new ParameterSources();
        foreach (string path in paths)
        {
            sources.AddFile(path);
        }

        return sources;
    }

    public void AddFile(string path) => Add(path, ParameterFile.Load(path, _layers++));

    /// <summary>Adds a file's content that is already in memory.</summary>
    public void AddText(string name, string yaml) =>
        Add(name, new ParameterFile(name, System.Text.Encoding.UTF8.GetBytes(yaml), _layers++));

    /// <summary>Adds the operand of <c>-p</c>: <c>[node:]name:=value</c>.</summary>
    public void AddRule(string rule)
    {
        var origin = new ParameterOrigin($"-p {InputException.Quote(rule)}", 0, _layers++);
        if (Rule().Match(rule) is not { Success: true } parts)
        {
            throw origin.Error("expected NAME:=VALUE, with only letters, digits, '_' and '.' in the name");
        }

        string name = parts.Groups["name"].Value;
        var entry = new ParameterOverride(name, WrittenValue.Parse(parts.Groups["value"].Value, name, origin), origin);
        _sections.Add(new(NodePattern.TryParse(parts.Groups["node"].Value) ?? NodePattern.EveryNode, origin, [entry]));
        if (ParameterFile.RefusalOf(entry) is { } refusal)
        {
            _refusals.Add(refusal);
        }
    }

    /// <summary>
    /// What applies to a node that is not running. A full name such as <c>/robot1/guard</c> is matched as that node
    /// would match it. A bare name such as <c>safety_filter</c> is looked for in any one namespace.
    /// </summary>
    public ParameterOverrides For(string node)
    {
        if (node.Contains('/'))
        {
            return ForNode("/" + node.Trim('/'), node.TrimEnd('/').Split('/')[^1]);
        }

        var keys = _sections.Select(s => s.Nodes).Where(key => key.Example(node) is not null)
            .DistinctBy(key => key.ToString()).ToList();
        string fullName = keys.Select(key => key.Example(node)!).Append("/" + node)
            .FirstOrDefault(name => keys.All(key => key.Matches(name)))
            ?? throw new InputException($"{string.Join(", ", _files)}: more than one node could be '{node}' "
                + $"({string.Join(", ", keys.Take(8))}); give the full name of the one you mean");
        return ForNode(fullName, node);
    }

    /// <summary>What applies to the node that runs as <paramref name="fullName"/>.</summary>
    /// <param name="fullName">The name after remapping.</param>
    /// <param name="defaultName">The name before remapping, which a file may use by mistake.</param>
    public ParameterOverrides ForNode(string fullName, string defaultName)
    {
        string[] ownNames = [defaultName, fullName.Split('/')[^1]];
        List<ParameterOverride> values = [];
        List<MissedSource> missed = [];
        foreach (var source in _sections.GroupBy(section => section.Origin.Layer))
        {
            var applies = source.ToLookup(section => section.Nodes.Matches(fullName));
            bool namesNodes = source.Any(section => section.Nodes.NamesANode);
            values.AddRange(applies[true].SelectMany(section => section.Values.Select(value => value with
            {
                Audience = section.Nodes.NamesANode || section.Origin.Line == 0 ? Audience.ThisNode
                    : namesNodes ? Audience.SeveralNodes
                    : Audience.AnyNode,
            })));

            // Beside a wildcard that applies, another namespace's filter is no mistake, but a bare name is likely one.
            var namesake = applies[false].FirstOrDefault(section =>
                ownNames.Any(name => Spelling.Resembles(section.Nodes.Name, name))
                && (!applies[true].Any() || (section.Nodes.IsBareName && !applies[true].Any(s => s.Nodes.NamesANode))));
            if ((namesake ?? (applies[true].Any() ? null : source.First())) is { } stray)
            {
                string message = stray.Origin.Locate($"these parameters are for the node '{stray.Nodes}', but this "
                    + $"node is '{fullName}'. Key them to '{fullName}', or to '/**/{ownNames[1]}' for any namespace");
                missed.Add(new MissedSource(message, LooksMeantForThisNode: namesake is not null));
            }
        }

        return new ParameterOverrides(string.Join(", ", _files), values, missed);
    }

    /// <summary>
    /// The key for a further file that overrides some of a node's parameters: its full name if that was given, and
    /// otherwise the key of the last section to set one that starts with a prefix, trying each prefix in turn.
    /// </summary>
    public string KeyToOverride(string node, params string[] prefixes)
    {
        var inFiles = _sections.Where(section => section.Origin.Line > 0 && section.Nodes.Example(node) is not null);
        NodePattern? key = prefixes
            .Select(prefix => inFiles.LastOrDefault(section =>
                section.Values.Exists(value => value.Name.StartsWith(prefix, StringComparison.Ordinal))))
            .FirstOrDefault(section => section is not null)?.Nodes;
        return node.Contains('/') ? "/" + node.Trim('/')
            : key is null ? $"/**/{node}"
            : key.IsBareName ? key.Name
            : key.ToString();
    }

    private void Add(string name, ParameterFile file)
    {
        _files.Add(name);
        _sections.AddRange(file.Sections);
        _refusals.AddRange(file.Refusals);
    }

    [GeneratedRegex(
        @"^((?<node>[A-Za-z_][A-Za-z0-9_]*):(?!=))?(?<name>[A-Za-z_][A-Za-z0-9_./]{0,255}):=(?<value>[^\0]*)\z")]
    private static partial Regex Rule();
}
