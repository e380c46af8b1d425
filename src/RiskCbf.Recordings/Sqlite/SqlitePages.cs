using System.Buffers.Binary;
using System.Text;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Sqlite;

/// <summary>Reads rows straight from a database's leaf pages (https://sqlite.org/fileformat2.html).</summary>
internal sealed class SqlitePages : IDisposable
{
    private const byte TableLeaf = 0x0D;

    private readonly FileStream _file;
    private readonly int _size, _usable;

    /// <exception cref="InvalidDataException">The file's header is damaged.</exception>
    public SqlitePages(string path)
    {
        _file = InputFile.Open(path);
        var header = InputFile.ReadAtMost(_file, 21);
        _size = header.Length < 21 ? 0 : BinaryPrimitives.ReadUInt16BigEndian(header.AsSpan(16));
        _size = _size == 1 ? 1 << 16 : _size;
        if (_size < 512 || !int.IsPow2(_size))
        {
            _file.Dispose();
            throw new InvalidDataException("a database whose header is damaged");
        }

        _usable = _size - header[20];
        Count = _file.Length / _size;
        IsWhole = _file.Length % _size == 0;
    }

    /// <summary>The number of whole pages. The first is page 1.</summary>
    public long Count { get; }

    /// <summary>False if the file ends in the middle of a page.</summary>
    public bool IsWhole { get; }

    /// <summary>The whole rows on a page, with their columns as long, string, byte[] or null.</summary>
    public List<(long Id, object?[] Columns)> RowsOn(long number)
    {
        var page = Page(number);
        List<(long, object?[])> rows = [];
        var cells = page[0] == TableLeaf ? BinaryPrimitives.ReadUInt16BigEndian(page.AsSpan(3)) : 0;
        long room = StorageFile.MaxBlockBytes;
        for (var i = 0; i < Math.Min(cells, (_size - 8) / 2); i++)
        {
            try
            {
                var offset = BinaryPrimitives.ReadUInt16BigEndian(page.AsSpan(8 + (2 * i)));
                ReadOnlySpan<byte> cell = page.AsSpan(Math.Min(offset, _size));
                var (length, id) = (Varint(ref cell), Varint(ref cell));
                if (length >= 0 && length <= Math.Min(room, Count * _size))
                {
                    room -= length;
                    rows.Add((id, Columns(Payload(cell, (int)length))));
                }
            }
            catch (InvalidDataException)
            {
                // This row is damaged, or goes on past the end of the file. The others may be whole.
            }
        }

        return rows;
    }

    public void Dispose() => _file.Dispose();

    private static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> bytes, long count)
    {
        var taken = count >= 0 && count <= bytes.Length ? bytes[..(int)count] : throw new InvalidDataException();
        bytes = bytes[taken.Length..];
        return taken;
    }

    private static long Varint(ref ReadOnlySpan<byte> bytes)
    {
        long value = 0;
        for (var i = 0; i < 8; i++)
        {
            var next = Take(ref bytes, 1)[0];
            value = (value << 7) | (next & 0x7FL);
            if (next < 0x80)
            {
                return value;
            }
        }

        return (value << 8) | Take(ref bytes, 1)[0];
    }

    private static object?[] Columns(ReadOnlySpan<byte> payload)
    {
        const int MostColumns = 16;
        var values = payload;
        var types = Take(ref values, Varint(ref payload));
        Varint(ref types);
        List<object?> columns = [];
        while (!types.IsEmpty && columns.Count < MostColumns)
        {
            var type = Varint(ref types);
            columns.Add(type switch
            {
                0 => null,
                >= 1 and <= 6 => Integer(Take(ref values, type switch { 5 => 6, 6 => 8, _ => type })),
                8 or 9 => type - 8,
                >= 12 when type % 2 == 0 => Take(ref values, (type - 12) / 2).ToArray(),
                >= 13 => Encoding.UTF8.GetString(Take(ref values, (type - 13) / 2)),
                _ => throw new InvalidDataException(),
            });
        }

        return [.. columns];
    }

    private static long Integer(ReadOnlySpan<byte> bytes)
    {
        long value = (sbyte)bytes[0];
        foreach (var next in bytes[1..])
        {
            value = (value << 8) | next;
        }

        return value;
    }

    /// <summary>A row's bytes: the part on its own page, and the rest from its chain of overflow pages.</summary>
    private byte[] Payload(ReadOnlySpan<byte> cell, int length)
    {
        int most = _usable - 35, least = ((_usable - 12) * 32 / 255) - 23;
        var spill = least + ((length - least) % (_usable - 4));
        using var payload = new MemoryStream();
        payload.Write(Take(ref cell, length <= most ? length : spill <= most ? spill : least));
        while (payload.Length < length)
        {
            var page = Page(BinaryPrimitives.ReadUInt32BigEndian(Take(ref cell, 4)));
            payload.Write(page, 4, (int)Math.Min(_usable - 4, length - payload.Length));
            cell = page;
        }

        return payload.ToArray();
    }

    private byte[] Page(long number)
    {
        var page = number >= 1 && number <= Count ? new byte[_size] : throw new InvalidDataException();
        RandomAccess.Read(_file.SafeFileHandle, page, (number - 1) * _size);
        return page;
    }
}
