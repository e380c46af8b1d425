using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace RiskCbf.Ros.Parameters;

/// <summary>A piece of a YAML document. <c>Size</c> and <c>Depth</c> count it with its aliases expanded.</summary>
internal abstract record YamlItem(int Line, long Size, int Depth);

internal sealed record YamlScalar(int Line, ParameterScalar Value) : YamlItem(Line, 1 + (Value.Text.Length / 16), 0);

internal sealed record YamlList(int Line, List<YamlItem> Items)
    : YamlItem(Line, 1 + Items.Sum(item => item.Size), 1 + Items.Select(item => item.Depth).DefaultIfEmpty().Max());

internal sealed record YamlMap(int Line, List<(YamlScalar Key, YamlItem Value)> Entries)
    : YamlItem(
        Line,
        1 + Entries.Sum(entry => entry.Key.Size + entry.Value.Size),
        1 + Entries.Select(entry => entry.Value.Depth).DefaultIfEmpty().Max());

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
    private long _aliased;

    private YamlTree(string text, Func<int, ParameterOrigin> place, Action<int> onAlias) =>
        (_parser, _place, _onAlias) = (new Parser(new StringReader(text)), place, onAlias);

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
            // YamlDotNet reports a few malformed texts with the general exceptions, which carry no place.
            int line = (int)((error as YamlException)?.Start.Line ?? tree._parser.Current?.End.Line ?? 1);
            string cause = error is YamlException ? error.Message : "Check the brackets, quotes and escapes near here.";
            (line, cause) = FindPastingFault(text) ?? (line, cause);
            throw place(line).Error($"not valid YAML. {cause}");
        }
    }

    // The parser stumbles on these some lines away, and most of them cannot be seen in an editor.
    private static (int Line, string Cause)? FindPastingFault(string text)
    {
        foreach (var (index, line) in text.ReplaceLineEndings("\n").Split('\n').Index())
        {
            string code = line.Split('#')[0].TrimStart(' ');
            string? cause = code.StartsWith('\t') && code.Trim() != "" ? "Indent with spaces, not tabs."
                : code.Contains('\u00A0') ? "This line has a no-break space; type an ordinary one."
                : code.StartsWith("```", StringComparison.Ordinal) ? "Remove the lines with ```."
                : null;
            if (cause is not null)
            {
                return (index + 1, cause);
            }
        }

        return null;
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
        YamlItem? item = depth > MaxDepth ? null : start switch
        {
            Scalar scalar => new YamlScalar(line, new(scalar.Value, IsQuoted(scalar))),
            SequenceStart => ReadList(line, depth),
            MappingStart => ReadMap(line, depth),
            AnchorAlias alias => Follow(alias, line),
            _ => throw _place(line).Error("not valid YAML"),
        };
        if (item is null || depth + item.Depth > MaxDepth)
        {
            throw _place(line).Error($"nested more than {MaxDepth} levels deep, which is the limit");
        }

        if (start is NodeEvent { Anchor.IsEmpty: false } anchored)
        {
            _anchors[anchored.Anchor] = item;
        }

        return item;
    }

    // As in rcl, a block scalar is typed like a plain one, and tags are ignored.
    private static bool IsQuoted(Scalar scalar) => scalar.Style is ScalarStyle.SingleQuoted or ScalarStyle.DoubleQuoted;

    private YamlItem Follow(AnchorAlias alias, int line)
    {
        _onAlias(line);
        var item = _anchors.GetValueOrDefault(alias.Value)
            ?? throw _place(line).Error($"the alias {InputException.Quote("*" + alias.Value)} has no anchor before it");
        _aliased += item.Size;
        return _aliased <= MaxValues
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
        List<(YamlScalar, YamlItem)> merged = [], own = [];
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            var first = Read(depth + 1);
            var key = first as YamlScalar ?? throw _place(first.Line).Error("a key must be a name");
            var value = Read(depth + 1);
            if (key.Value is not { Text: "<<", Quoted: false })
            {
                own.Add((key, value));
                continue;
            }

            // A map's own keys win over merged ones, and an earlier merged map over a later one.
            foreach (var source in value is YamlList list ? Enumerable.Reverse(list.Items) : [value])
            {
                merged.AddRange((source as YamlMap)?.Entries ?? throw _place(key.Line).Error("'<<' needs a map"));
            }
        }

        var ownKeys = own.Select(entry => entry.Item1.Value.Text).ToHashSet();
        return new YamlMap(line, [.. merged.Where(entry => !ownKeys.Contains(entry.Item1.Value.Text)), .. own]);
    }
}
