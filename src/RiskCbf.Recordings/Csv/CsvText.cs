using System.Text;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Csv;

/// <summary>
/// A CSV file's text, whose start can be searched before it is read, even from a pipe. It also limits the length of a
/// row, which the CSV parser would otherwise gather without end.
/// </summary>
internal sealed class CsvText : TextReader
{
    public const int MaxRowLength = 1 << 20;

    private const int StartLength = 1 << 18;

    private readonly string _path;
    private readonly Stream _stream;
    private readonly Decoder _decoder;
    private ReadOnlyMemory<char> _pending;
    private long _bytesRead;
    private int _rowLength, _rowLine;

    public CsvText(string path, Stream stream)
    {
        (_path, _stream) = (path, stream);
        byte[] bytes = Next(StartLength);
        _decoder = InputFile.EncodingOf(bytes).GetDecoder();
        Start = Decode(bytes).TrimStart('\uFEFF');
    }

    public string Start { get; }

    /// <summary>The share of the file that has been read, or zero for a pipe.</summary>
    public double Progress => _stream.CanSeek ? Math.Min(1, (double)_bytesRead / Math.Max(1, _stream.Length)) : 0;

    /// <summary>Begins reading at an offset in <see cref="Start"/>.</summary>
    public void BeginAt(int offset) => _pending = Start.AsMemory(offset);

    /// <summary>Starts the count towards <see cref="MaxRowLength"/> again.</summary>
    public void BeginRow(int line) => (_rowLength, _rowLine) = (0, line);

    public override int Read(char[] buffer, int index, int count)
    {
        while (_pending.IsEmpty && Next(1 << 14) is [_, ..] bytes)
        {
            _pending = Decode(bytes).AsMemory();
        }

        count = Math.Min(count, _pending.Length);
        _pending.Span[..count].CopyTo(buffer.AsSpan(index));
        _pending = _pending[count..];
        _rowLength += count;
        return _rowLength <= MaxRowLength
            ? count
            : throw new InputException(
                $"{_path}:{_rowLine}: the row is longer than the limit, {MaxRowLength:N0} characters. An open quote?");
    }

    private byte[] Next(int count)
    {
        byte[] bytes = InputFile.ReadAtMost(_stream, count);
        _bytesRead += bytes.Length;
        return bytes;
    }

    private string Decode(byte[] bytes)
    {
        var text = new char[bytes.Length + 4];
        return new string(text, 0, _decoder.GetChars(bytes, text, flush: false));
    }
}
