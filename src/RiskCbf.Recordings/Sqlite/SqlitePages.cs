using System.Buffers.Binary;
using RiskCbf.Recordings.Storage;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Sqlite;

/// <summary>A row of some table, with its columns as long, string, byte[] or null.</summary>
internal readonly record struct SqliteRow(long Id, object?[] Columns);

/// <summary>Reads rows straight from a database's leaf pages (https://sqlite.org/fileformat2.html).</summary>
internal sealed class SqlitePages : IDisposable
{
    // In the file's header.
    private const int PageSizeOffset = 16;
    private const int ReservedBytesOffset = 20;
    private const int MinPageSize = 512;
    private const int MaxPageSize = 65_536;

    // In a page's header.
    private const byte TableLeafType = 0x0D;
    private const int CellCountOffset = 3;
    private const int CellPointersOffset = 8;

    // An overflow page starts with the number of the next.
    private const int OverflowHeaderBytes = sizeof(uint);

    private readonly FileStream _file;
    private readonly int _pageSize;
    private readonly int _usableSize;

    /// <exception cref="InvalidDataException">The file's header is damaged.</exception>
    public SqlitePages(string path)
    {
        _file = InputFile.Open(path);
        byte[] header = InputFile.ReadAtMost(_file, ReservedBytesOffset + 1);
        _pageSize = PageSizeIn(header);
        if (_pageSize < MinPageSize || !int.IsPow2(_pageSize))
        {
            _file.Dispose();
            throw new InvalidDataException("a database whose header is damaged");
        }

        _usableSize = _pageSize - header[ReservedBytesOffset];
        Count = _file.Length / _pageSize;
        EndsWithWholePage = _file.Length % _pageSize == 0;
    }

    /// <summary>The number of whole pages. The first is page 1.</summary>
    public long Count { get; }

    public bool EndsWithWholePage { get; }

    /// <summary>The whole rows on a page.</summary>
    public List<SqliteRow> RowsOn(long pageNumber)
    {
        byte[] page = ReadPage(pageNumber);
        if (page[0] != TableLeafType)
        {
            return [];
        }

        int maxCells = (_pageSize - CellPointersOffset) / sizeof(ushort);
        int cells = Math.Min(UInt16At(page, CellCountOffset), maxCells);
        long bytesAllowed = StorageFile.MaxBlockBytes;
        List<SqliteRow> rows = [];
        for (int i = 0; i < cells; i++)
        {
            int offset = UInt16At(page, CellPointersOffset + i * sizeof(ushort));
            var cell = new CellReader(page.AsSpan(Math.Min(offset, _pageSize)));
            try
            {
                long length = cell.ReadVarint();
                long rowId = cell.ReadVarint();
                if (length >= 0 && length <= Math.Min(bytesAllowed, Count * _pageSize))
                {
                    bytesAllowed -= length;
                    byte[] payload = ReadPayload(cell, (int)length);
                    rows.Add(new SqliteRow(rowId, CellReader.ReadColumns(payload)));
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

    private static int UInt16At(byte[] bytes, int offset) => BinaryPrimitives.ReadUInt16BigEndian(bytes.AsSpan(offset));

    private static int PageSizeIn(byte[] header)
    {
        if (header.Length <= ReservedBytesOffset)
        {
            return 0;
        }

        // The largest size does not fit into the field, and is written as 1.
        int size = UInt16At(header, PageSizeOffset);
        return size == 1 ? MaxPageSize : size;
    }

    /// <summary>A row's bytes: the part on its own page, and the rest from its chain of overflow pages.</summary>
    private byte[] ReadPayload(CellReader cell, int length)
    {
        using var payload = new MemoryStream();
        payload.Write(cell.ReadBytes(BytesOnLeafPage(length)));
        while (payload.Length < length)
        {
            byte[] page = ReadPage(cell.ReadPageNumber());
            int count = (int)Math.Min(_usableSize - OverflowHeaderBytes, length - payload.Length);
            payload.Write(page, OverflowHeaderBytes, count);
            cell = new CellReader(page);
        }

        return payload.ToArray();
    }

    /// <summary>The rule in section 1.6 of the file format, which calls these three sizes X, M and K.</summary>
    private int BytesOnLeafPage(int payloadLength)
    {
        int most = _usableSize - 35;
        if (payloadLength <= most)
        {
            return payloadLength;
        }

        int least = (_usableSize - 12) * 32 / 255 - 23;
        int withFullOverflowPages = least + (payloadLength - least) % (_usableSize - OverflowHeaderBytes);
        return withFullOverflowPages <= most ? withFullOverflowPages : least;
    }

    private byte[] ReadPage(long number)
    {
        if (number < 1 || number > Count)
        {
            throw new InvalidDataException();
        }

        var page = new byte[_pageSize];
        RandomAccess.Read(_file.SafeFileHandle, page, (number - 1) * _pageSize);
        return page;
    }
}
