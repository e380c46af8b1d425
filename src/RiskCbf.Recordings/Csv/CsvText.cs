using System.Text;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Csv;

/// <summary>
/// A CSV file's text, whose start can be searched before it is read, even from a pipe. It also limits the length of a
/// row, which the CSV parser would otherwise gather without end.
/// </summary>
internal sealed class CsvText : TextReader
{
    public const int MaxRowLength = 1024 * 1024;

    private const int StartBytes = 256 * 1024;
    private const int BlockBytes = 16 * 1024;

    // The decoder may hold back the first bytes of a character from the block before.
    private const int MaxHeldBackBytes = 4;

    private readonly string _path;
    private readonly Stream _stream;
    private readonly Decoder _decoder;
    private ReadOnlyMemory<char> _unread;
    private long _bytesRead;
    private int _rowLength;
    private int _rowLine;

    public CsvText(string path, Stream stream)
    {
        _path = path;
        _stream = stream;
        byte[] bytes = ReadBytes(StartBytes);
        _decoder = InputFile.EncodingOf(bytes).GetDecoder();
        Start = Decode(bytes).TrimStart('\uFEFF');
    }

    /// <summary>The first part of the text, without a byte-order mark.</summary>
    public string Start { get; }

    /// <summary>The share of the file that has been read, or zero for a pipe.</summary>
    public double Progress => _stream.CanSeek ? Math.Min(1, (double)_bytesRead / Math.Max(1, _stream.Length)) : 0;

    /// <summary>Begins reading at an offset in <see cref="Start"/>.</summary>
    public void BeginAt(int offset) => _unread = Start.AsMemory(offset);

    /// <summary>Starts the count towards <see cref="MaxRowLength"/> again.</summary>
    public void BeginRow(int line)
    {
        _rowLength = 0;
        _rowLine = line;
    }

    public override int Read(char[] buffer, int index, int count)
    {
        while (_unread.IsEmpty)
        {
            byte[] bytes = ReadBytes(BlockBytes);
            if (bytes.Length == 0)
            {
                return 0;
            }

            _unread = Decode(bytes).AsMemory();
        }

        int copied = Math.Min(count, _unread.Length);
        _unread.Span[..copied].CopyTo(buffer.AsSpan(index));
        _unread = _unread[copied..];
        _rowLength += copied;
        if (_rowLength > MaxRowLength)
        {
            throw new InputException(
                $"{_path}:{_rowLine}: the row is longer than the limit, {MaxRowLength:N0} characters. An open quote?");
        }

        return copied;
    }

    private byte[] ReadBytes(int count)
    {
        byte[] bytes = InputFile.ReadAtMost(_stream, count);
        _bytesRead += bytes.Length;
        return bytes;
    }

    private string Decode(byte[] bytes)
    {
        var characters = new char[bytes.Length + MaxHeldBackBytes];
        int count = _decoder.GetChars(bytes, characters, flush: false);
        return new string(characters, 0, count);
    }
}
