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
            yaml.Append($"# {string.Concat(line.Where(c => !char.IsControl(c)))}".TrimEnd()).Append('\n');
        }

        yaml.Append($"{Key(node)}:\n  ros__parameters:\n");
        WriteGroup(yaml, parameters, "    ");
        return yaml.ToString();
    }

    /// <summary>A value as it stands after the colon.</summary>
    public static string Format(object value)
    {
        var written = WrittenValue.Of(value);
        string items = string.Join(", ", written.Items.Select(item => item.Quoted ? Quote(item.Text) : item.Text));
        return written.IsList ? $"[{items}]" : items;
    }

    private static void WriteGroup(StringBuilder yaml, IEnumerable<(string Name, object Value)> members, string indent)
    {
        foreach (var group in members.GroupBy(member => (member.Name.Split('.')[0], member.Name.Contains('.'))))
        {
            var (key, isGroup) = group.Key;
            yaml.Append($"{indent}{Key(key)}:{(isGroup ? "" : " " + Format(group.Last().Value))}\n");
            if (isGroup)
            {
                var inner = group.Select(member => (member.Name[(key.Length + 1)..], member.Value));
                WriteGroup(yaml, inner, indent + "  ");
            }
        }
    }

    private static string Key(string name) =>
        PlainKey().IsMatch(name) && new ParameterScalar(name, false).AsBool() is null ? name : Quote(name);

    private static string Quote(string text) => '"' + string.Concat(text.Select(c => c switch
    {
        '"' or '\\' => $"\\{c}",
        _ when char.IsControl(c) || c is '\u2028' or '\u2029' or '\uFEFF' or >= '\uFFFE' => $"\\u{(int)c:x4}",
        _ => c.ToString(),
    })) + '"';

    [GeneratedRegex(@"^[A-Za-z_/][A-Za-z0-9_/*]*\z")]
    private static partial Regex PlainKey();
}
