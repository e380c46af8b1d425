using System.Text.RegularExpressions;

namespace RiskCbf.Ros.Parameters;

/// <summary>Parameter files and <c>-p</c> rules in the order given, for whichever nodes they name.</summary>
internal sealed partial class ParameterSources
{
    private readonly List<ParameterSection> _sections = [];
    private readonly List<string> _refusals = [];
    private readonly List<string> _files = [];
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
        Match parts = Rule().Match(rule);
        if (!parts.Success)
        {
            throw origin.Error("expected NAME:=VALUE, with only letters, digits, '_' and '.' in the name");
        }

        string name = parts.Groups["name"].Value;
        var entry = new ParameterOverride(name, WrittenValue.Parse(parts.Groups["value"].Value, name, origin), origin);
        NodePattern nodes = NodePattern.TryParse(parts.Groups["node"].Value) ?? NodePattern.EveryNode;
        _sections.Add(new ParameterSection(nodes, origin, [entry]));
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
            string fullName = "/" + node.Trim('/');
            return ForNode(fullName, defaultName: fullName.Split('/')[^1]);
        }

        List<NodePattern> keys = [.. _sections
            .Select(section => section.Nodes)
            .Where(key => key.Example(node) is not null)
            .DistinctBy(key => key.ToString())];
        var candidates = keys.Select(key => key.Example(node)!).Append("/" + node);
        string? matchingAll = candidates.FirstOrDefault(name => keys.All(key => key.Matches(name)));
        if (matchingAll is null)
        {
            throw new InputException($"{string.Join(", ", _files)}: more than one node could be '{node}' "
                + $"({string.Join(", ", keys.Take(8))}); give the full name of the one you mean");
        }

        return ForNode(matchingAll, node);
    }

    /// <summary>What applies to the node that runs as <paramref name="fullName"/>.</summary>
    /// <param name="fullName">The name after remapping.</param>
    /// <param name="defaultName">The name before remapping, which a file may use by mistake.</param>
    public ParameterOverrides ForNode(string fullName, string defaultName)
    {
        List<ParameterOverride> values = [];
        List<MissedSource> missed = [];
        foreach (var source in _sections.GroupBy(section => section.Origin.Layer))
        {
            bool sourceNamesNodes = source.Any(section => section.Nodes.NamesANode);
            foreach (ParameterSection section in source.Where(section => section.Nodes.Matches(fullName)))
            {
                Audience audience = AudienceOf(section, sourceNamesNodes);
                values.AddRange(section.Values.Select(value => value with { Audience = audience }));
            }

            if (FindMiss([.. source], fullName, defaultName) is MissedSource miss)
            {
                missed.Add(miss);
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
        if (node.Contains('/'))
        {
            return "/" + node.Trim('/');
        }

        foreach (string prefix in prefixes)
        {
            ParameterSection? last = _sections.FindLast(section =>
                section.IsInFile && section.Nodes.Example(node) is not null && section.SetsNameStartingWith(prefix));
            if (last is not null)
            {
                return last.Nodes.IsBareName ? last.Nodes.Name : last.Nodes.ToString();
            }
        }

        return $"/**/{node}";
    }

    private static Audience AudienceOf(ParameterSection section, bool sourceNamesNodes)
    {
        if (section.Nodes.NamesANode || !section.IsInFile)
        {
            return Audience.ThisNode;
        }

        return sourceNamesNodes ? Audience.SeveralNodes : Audience.AnyNode;
    }

    /// <summary>Finds out whether a source seems meant for the node, and is keyed so that it misses it.</summary>
    private static MissedSource? FindMiss(List<ParameterSection> source, string fullName, string defaultName)
    {
        string name = fullName.Split('/')[^1];
        List<ParameterSection> applying = source.FindAll(section => section.Nodes.Matches(fullName));
        if (applying.Exists(section => section.Nodes.NamesANode))
        {
            return null;
        }

        List<ParameterSection> namesakes = source.FindAll(section => !section.Nodes.Matches(fullName)
            && (Spelling.Resembles(section.Nodes.Name, name) || Spelling.Resembles(section.Nodes.Name, defaultName)));

        // Beside a wildcard that applies, another namespace's filter is no mistake, but a bare name is likely one.
        ParameterSection? stray = applying.Count > 0
            ? namesakes.Find(section => section.Nodes.IsBareName)
            : namesakes.FirstOrDefault(source[0]);
        if (stray is null)
        {
            return null;
        }

        string message = stray.Origin.Locate($"these parameters are for the node '{stray.Nodes}', but this "
            + $"node is '{fullName}'. Key them to '{fullName}', or to '/**/{name}' for any namespace");
        return new MissedSource(message, LooksMeantForThisNode: namesakes.Count > 0);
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
