using System.Text;

namespace RiskCbf.Testing;

/// <summary>A console that one thread may read while others write.</summary>
internal sealed class CapturedConsole : TextWriter
{
    private readonly StringBuilder _text = new();

    public override Encoding Encoding => Encoding.UTF8;

    public bool Contains(string text) => ToString().Contains(text, StringComparison.Ordinal);

    public override void Write(char value) => Write(value.ToString());

    public override void WriteLine(string? value) => Write(value + '\n');

    public override void Write(string? value)
    {
        lock (_text)
        {
            _text.Append(value);
        }
    }

    public override string ToString()
    {
        lock (_text)
        {
            return _text.ToString();
        }
    }
}
