using System.Buffers.Binary;
using System.Text;

namespace RiskCbf.Recordings.Sqlite;

/// <summary>Reads SQLite's encodings from the front of some bytes: section 2.1 of its file format.</summary>
/// <remarks>Each method throws <see cref="InvalidDataException"/> if the bytes are malformed or end first.</remarks>
internal ref struct CellReader(ReadOnlySpan<byte> bytes)
{
    // rosbag2's tables have fewer, so further columns are not needed to recognise a row.
    private const int MaxColumns = 16;

    // From here on, an even serial type is a blob and an odd one is text, and half the excess is the length.
    private const long FirstBlobType = 12;

    private ReadOnlySpan<byte> _remaining = bytes;

    /// <summary>The columns of a record, as long, string, byte[] or null.</summary>
    public static object?[] ReadColumns(ReadOnlySpan<byte> record)
    {
        // The header holds its own length, and then the serial type of each column. The values follow it.
        long headerLength = new CellReader(record).ReadVarint();
        var values = new CellReader(record);
        var header = new CellReader(values.ReadBytes(headerLength));
        header.ReadVarint();

        List<object?> columns = [];
        while (!header._remaining.IsEmpty && columns.Count < MaxColumns)
        {
            long serialType = header.ReadVarint();
            columns.Add(values.ReadValue(serialType));
        }

        return [.. columns];
    }

    public ReadOnlySpan<byte> ReadBytes(long count)
    {
        if (count < 0 || count > _remaining.Length)
        {
            throw new InvalidDataException();
        }

        ReadOnlySpan<byte> taken = _remaining[..(int)count];
        _remaining = _remaining[(int)count..];
        return taken;
    }

    public uint ReadPageNumber() => BinaryPrimitives.ReadUInt32BigEndian(ReadBytes(sizeof(uint)));

    /// <summary>Up to eight bytes give seven bits each while their top bit is set. A ninth gives all eight.</summary>
    public long ReadVarint()
    {
        long value = 0;
        for (int i = 0; i < 8; i++)
        {
            byte next = ReadBytes(1)[0];
            value = (value << 7) | (next & 0x7FL);
            if (next < 0x80)
            {
                return value;
            }
        }

        return (value << 8) | ReadBytes(1)[0];
    }

    private object? ReadValue(long serialType)
    {
        if (serialType >= FirstBlobType)
        {
            ReadOnlySpan<byte> content = ReadBytes((serialType - FirstBlobType) / 2);
            return serialType % 2 == 0 ? content.ToArray() : Encoding.UTF8.GetString(content);
        }

        return serialType switch
        {
            0 => null,
            1 or 2 or 3 or 4 => ReadInteger(length: serialType),
            5 => ReadInteger(length: 6),
            6 => ReadInteger(length: 8),
            8 => 0L,
            9 => 1L,
            _ => throw new InvalidDataException(),
        };
    }

    /// <summary>A big-endian integer in two's complement.</summary>
    private long ReadInteger(long length)
    {
        ReadOnlySpan<byte> digits = ReadBytes(length);
        long value = (sbyte)digits[0];
        foreach (byte digit in digits[1..])
        {
            value = (value << 8) | digit;
        }

        return value;
    }
}
