using System.Text;
using RiskCbf.Ros;

namespace RiskCbf.Cli.Logs;

/// <summary>
/// A CSV file's text, whose start can be searched before it is read, even from a pipe. It also limits the length of a
/// row, which the CSV parser would otherwise gather without end.
/// </summary>
internal sealed class CsvText : TextReader
{
    public const int MaxRowLength = 1 << 20;

    private const int StartLength = 1 << 18;

    private readonly string path;
    private readonly Stream stream;
    private readonly Decoder decoder;
    private ReadOnlyMemory<char> pending;
    private long bytesRead;
    private int rowLength, rowLine;

    public CsvText(string path, Stream stream)
    {
        (this.path, this.stream) = (path, stream);
        byte[] bytes = Next(StartLength);
        decoder = InputFile.EncodingOf(bytes).GetDecoder();
        Start = Decode(bytes).TrimStart('\uFEFF');
    }

    public string Start { get; }

    /// <summary>The share of the file that has been read, or zero for a pipe.</summary>
    public double Progress => stream.CanSeek ? Math.Min(1, (double)bytesRead / Math.Max(1, stream.Length)) : 0;

    /// <summary>Begins reading at an offset in <see cref="Start"/>.</summary>
    public void BeginAt(int offset) => pending = Start.AsMemory(offset);

    /// <summary>Starts the count towards <see cref="MaxRowLength"/> again.</summary>
    public void BeginRow(int line) => (rowLength, rowLine) = (0, line);

    public override int Read(char[] buffer, int index, int count)
    {
        while (pending.IsEmpty && Next(1 << 14) is [_, ..] bytes)
        {
            pending = Decode(bytes).AsMemory();
        }

        count = Math.Min(count, pending.Length);
        pending.Span[..count].CopyTo(buffer.AsSpan(index));
        pending = pending[count..];
        rowLength += count;
        return rowLength <= MaxRowLength
            ? count
            : throw new InputException(
                $"{path}:{rowLine}: the row is longer than the limit, {MaxRowLength:N0} characters; is a quote open?");
    }

    private byte[] Next(int count)
    {
        byte[] bytes = InputFile.ReadAtMost(stream, count);
        bytesRead += bytes.Length;
        return bytes;
    }

    private string Decode(byte[] bytes)
    {
        var text = new char[bytes.Length + 4];
        return new string(text, 0, decoder.GetChars(bytes, text, flush: false));
    }
}
