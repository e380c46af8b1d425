using System.Text;
using System.Text.RegularExpressions;

namespace RiskCbf.Ros.Parameters;

/// <summary>Writes parameter files that stock rcl and Python's YAML both read as they were meant.</summary>
internal static partial class ParameterFileWriter
{
    /// <param name="node">The section's key, such as <c>safety_filter</c> or <c>/**</c>.</param>
    /// <param name="parameters">Dotted names with values that <see cref="WrittenValue.Of"/> takes.</param>
    /// <param name="comment">Lines to put above them.</param>
    public static string Write(string node, IEnumerable<(string Name, object Value)> parameters, string? comment = null)
    {
        var yaml = new StringBuilder();
        foreach (string line in comment?.ReplaceLineEndings("\n").Split('\n') ?? [])
        {
            yaml.Append(Comment(line)).Append('\n');
        }

        yaml.Append($"{Key(node)}:\n  ros__parameters:\n");
        WriteGroup(yaml, parameters, "    ");
        return yaml.ToString();
    }

    /// <summary>Any text as a comment that stays on its one line.</summary>
    public static string Comment(string text) => $"# {string.Concat(text.Where(IsPrintable))}".TrimEnd();

    /// <summary>A value as it stands after the colon.</summary>
    public static string Format(object value)
    {
        var written = WrittenValue.Of(value);
        string items = string.Join(", ", written.Items.Select(item => item.Quoted ? Quote(item.Text) : item.Text));
        return written.IsList ? $"[{items}]" : items;
    }

    /// <summary>A name as it stands before the colon.</summary>
    public static string Key(string name)
    {
        bool readsAsBoolean = new ParameterScalar(name, Quoted: false).AsBool() is not null;
        return PlainKey().IsMatch(name) && !readsAsBoolean ? name : Quote(name);
    }

    private static void WriteGroup(StringBuilder yaml, IEnumerable<(string Name, object Value)> members, string indent)
    {
        var entries = members.GroupBy(member => (Name: member.Name.Split('.')[0], IsGroup: member.Name.Contains('.')));
        foreach (var entry in entries)
        {
            string name = entry.Key.Name;
            if (entry.Key.IsGroup)
            {
                yaml.Append($"{indent}{Key(name)}:\n");
                var inner = entry.Select(member => (member.Name[(name.Length + 1)..], member.Value));
                WriteGroup(yaml, inner, indent + "  ");
            }
            else
            {
                yaml.Append($"{indent}{Key(name)}: {Format(entry.Last().Value)}\n");
            }
        }
    }

    private static string Quote(string text) => $"\"{string.Concat(text.Select(Escape))}\"";

    private static string Escape(char character)
    {
        if (character is '"' or '\\')
        {
            return $"\\{character}";
        }

        return IsPrintable(character) ? character.ToString() : $"\\u{(int)character:x4}";
    }

    // Besides the control characters, YAML takes two others for line ends, and refuses a few.
    private static bool IsPrintable(char character) =>
        !char.IsControl(character) && character is not ('\u2028' or '\u2029' or '\uFEFF' or >= '\uFFFE');

    [GeneratedRegex(@"^[A-Za-z_/][A-Za-z0-9_/*]*\z")]
    private static partial Regex PlainKey();
}
