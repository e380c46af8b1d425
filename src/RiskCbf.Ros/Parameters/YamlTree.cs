using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace RiskCbf.Ros.Parameters;

/// <summary>
/// Builds a tree from YamlDotNet's events. Its own document model will not do: that refuses the repeated keys that rcl
/// accepts, and sets no limit on what aliases expand to.
/// </summary>
internal sealed class YamlTree
{
    public const int MaxDepth = 32;
    public const int MaxValues = 1_000_000;

    private readonly Dictionary<AnchorName, YamlItem> _anchors = [];
    private readonly Parser _parser;
    private readonly Func<int, ParameterOrigin> _place;
    private readonly Action<int> _onAlias;
    private long _aliasedValues;

    private YamlTree(string text, Func<int, ParameterOrigin> place, Action<int> onAlias)
    {
        _parser = new Parser(new StringReader(text));
        _place = place;
        _onAlias = onAlias;
    }

    /// <summary>The root of each document in the text.</summary>
    /// <param name="text">The YAML.</param>
    /// <param name="place">Names a line in a message.</param>
    /// <param name="onAlias">Hears the line of each alias.</param>
    public static List<YamlItem> Parse(string text, Func<int, ParameterOrigin> place, Action<int> onAlias)
    {
        var tree = new YamlTree(text, place, onAlias);
        try
        {
            return tree.ReadDocuments();
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            var (line, cause) = FindPastingFault(text) ?? tree.Explain(error);
            throw place(line).Error($"not valid YAML. {cause}");
        }
    }

    // The parser stumbles on these some lines away, and most of them cannot be seen in an editor.
    private static (int Line, string Cause)? FindPastingFault(string text)
    {
        foreach (var (index, line) in text.ReplaceLineEndings("\n").Split('\n').Index())
        {
            if (PastingFaultIn(line) is string cause)
            {
                return (index + 1, cause);
            }
        }

        return null;
    }

    private static string? PastingFaultIn(string line)
    {
        string code = line.Split('#')[0].TrimStart(' ');
        if (code.StartsWith('\t') && code.Trim() != "")
        {
            return "Indent with spaces, not tabs.";
        }

        if (code.Contains('\u00A0'))
        {
            return "This line has a no-break space; type an ordinary one.";
        }

        return code.StartsWith("```", StringComparison.Ordinal) ? "Remove the lines with ```." : null;
    }

    private (int Line, string Cause) Explain(Exception error)
    {
        if (error is YamlException located)
        {
            return ((int)located.Start.Line, located.Message);
        }

        // YamlDotNet reports a few malformed texts with the general exceptions, which carry no place.
        long line = _parser.Current?.End.Line ?? 1;
        return ((int)line, "Check the brackets, quotes and escapes near here.");
    }

    private List<YamlItem> ReadDocuments()
    {
        List<YamlItem> roots = [];
        _parser.Consume<StreamStart>();
        while (_parser.TryConsume<DocumentStart>(out _))
        {
            roots.Add(Read(0));
            _parser.Consume<DocumentEnd>();
        }

        return roots;
    }

    private YamlItem Read(int depth)
    {
        var start = _parser.Consume<ParsingEvent>();
        int line = (int)start.Start.Line;
        RefuseIfTooDeep(depth, line);
        YamlItem item = start switch
        {
            Scalar scalar => new YamlScalar(line, new(scalar.Value, IsQuoted(scalar))),
            SequenceStart => ReadList(line, depth),
            MappingStart => ReadMap(line, depth),
            AnchorAlias alias => Follow(alias, line),
            _ => throw _place(line).Error("not valid YAML"),
        };

        // An alias brings its own levels along.
        RefuseIfTooDeep(depth + item.Depth, line);
        if (start is NodeEvent { Anchor.IsEmpty: false } anchored)
        {
            _anchors[anchored.Anchor] = item;
        }

        return item;
    }

    private void RefuseIfTooDeep(int depth, int line)
    {
        if (depth > MaxDepth)
        {
            throw _place(line).Error($"nested more than {MaxDepth} levels deep, which is the limit");
        }
    }

    // As in rcl, a block scalar is typed like a plain one, and tags are ignored.
    private static bool IsQuoted(Scalar scalar) => scalar.Style is ScalarStyle.SingleQuoted or ScalarStyle.DoubleQuoted;

    private YamlItem Follow(AnchorAlias alias, int line)
    {
        _onAlias(line);
        YamlItem item = _anchors.GetValueOrDefault(alias.Value)
            ?? throw _place(line).Error($"the alias {InputException.Quote("*" + alias.Value)} has no anchor before it");
        _aliasedValues += item.Size;
        return _aliasedValues <= MaxValues
            ? item
            : throw _place(line).Error($"aliases expand to more than {MaxValues:N0} values, which is the limit");
    }

    private YamlList ReadList(int line, int depth)
    {
        List<YamlItem> items = [];
        while (!_parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(Read(depth + 1));
        }

        return new YamlList(line, items);
    }

    private YamlMap ReadMap(int line, int depth)
    {
        List<YamlEntry> own = [];
        List<YamlEntry> merged = [];
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            YamlItem first = Read(depth + 1);
            YamlScalar key = first as YamlScalar ?? throw _place(first.Line).Error("a key must be a name");
            YamlItem value = Read(depth + 1);
            bool isMergeKey = key.Value is { Text: "<<", Quoted: false };
            if (isMergeKey)
            {
                merged.AddRange(EntriesToMerge(value, key.Line));
            }
            else
            {
                own.Add(new YamlEntry(key, value));
            }
        }

        // A map's own keys win over merged ones.
        HashSet<string> ownKeys = [.. own.Select(entry => entry.Key.Value.Text)];
        merged.RemoveAll(entry => ownKeys.Contains(entry.Key.Value.Text));
        return new YamlMap(line, [.. merged, .. own]);
    }

    private IEnumerable<YamlEntry> EntriesToMerge(YamlItem value, int line)
    {
        // Of a list of maps, the earlier wins, so it goes last.
        IEnumerable<YamlItem> sources = value is YamlList list ? Enumerable.Reverse(list.Items) : [value];
        return sources.SelectMany(
            source => (source as YamlMap)?.Entries ?? throw _place(line).Error("'<<' needs a map"));
    }
}
