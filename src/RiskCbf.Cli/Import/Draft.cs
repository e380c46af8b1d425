using System.Text;
using RiskCbf.Ros.Parameters;

namespace RiskCbf.Cli.Import;

/// <summary>A parameter file that is being written, with comments, and with a mark on each guess.</summary>
internal sealed class Draft
{
    public const string Mark = "TODO";

    private const int IndentWidth = 2;
    private const int LineWidth = 120;

    private readonly StringBuilder _text = new();
    private readonly List<string> _groups = [];
    private readonly List<string> _guesses = [];

    /// <summary>The names of the marked parameters.</summary>
    public IReadOnlyList<string> Guesses => _guesses;

    /// <summary>Writes a comment, broken into lines.</summary>
    public void Note(string text)
    {
        int width = LineWidth - Indent().Length - "# ".Length;
        while (text.Length > width && text.LastIndexOf(' ', width) is > IndentWidth and int end)
        {
            Line(ParameterFileWriter.Comment(text[..end]));
            text = new string(' ', IndentWidth) + text[(end + 1)..];
        }

        Line(ParameterFileWriter.Comment(text));
    }

    public void Set(string key, object value) =>
        Line($"{ParameterFileWriter.Key(key)}: {ParameterFileWriter.Format(value)}");

    /// <summary>Sets a value that Nav2's parameters do not tell.</summary>
    public void Guess(string key, object value, string advice)
    {
        Ask(key, advice);
        Set(key, value);
    }

    /// <summary>Marks a parameter for which not even a guess would be safe.</summary>
    public void Ask(string key, string advice)
    {
        // The first two groups are the node and ros__parameters.
        _guesses.Add(string.Join('.', _groups.Skip(2).Append(key)));
        Note($"{Mark}: {advice}");
    }

    public void Group(string key, Action writeMembers)
    {
        Line($"{ParameterFileWriter.Key(key)}:");
        _groups.Add(key);
        writeMembers();
        _groups.RemoveAt(_groups.Count - 1);
    }

    public void BlankLine() => _text.Append('\n');

    public override string ToString() => _text.ToString();

    private string Indent() => new(' ', IndentWidth * _groups.Count);

    private void Line(string text) => _text.Append(Indent()).Append(text).Append('\n');
}
