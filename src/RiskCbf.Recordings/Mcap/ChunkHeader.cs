using System.Text;

namespace RiskCbf.Recordings.Mcap;

/// <summary>What stands before a chunk's records.</summary>
/// <param name="StartTime">The time of its earliest message.</param>
/// <param name="UncompressedSize">The records' length once decompressed.</param>
/// <param name="Crc">Their checksum, or zero.</param>
/// <param name="Compression">Such as <c>zstd</c>, or empty.</param>
/// <param name="RecordsOffset">Where the records start, from the opcode.</param>
/// <param name="CompressedSize">Their length in the file.</param>
internal readonly record struct ChunkHeader(
    long StartTime, long UncompressedSize, uint Crc, string Compression, int RecordsOffset, long CompressedSize)
{
    /// <summary>Enough bytes for any header.</summary>
    public const int MaxBytes = 128;

    // Two times, two sizes, the checksum and the length of the compression's name.
    private const int BytesWithoutName = McapFormat.PrefixBytes + 4 * sizeof(long) + 2 * sizeof(uint);

    /// <summary>
    /// Reads the header at the start of the bytes, if they are one. Its two lengths must agree, which almost never
    /// happens by chance, so this also finds the next chunk after damage.
    /// </summary>
    public static ChunkHeader? TryRead(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < BytesWithoutName || bytes[0] != (byte)Opcode.Chunk)
        {
            return null;
        }

        var fields = new FieldReader(bytes[1..Math.Min(bytes.Length, MaxBytes)]);
        long contentLength = fields.ReadUInt64();
        long startTime = fields.ReadUInt64();
        fields.Skip(sizeof(long)); // The end time.
        long uncompressedSize = fields.ReadUInt64();
        uint crc = fields.ReadUInt32();
        uint nameLength = fields.ReadUInt32();
        if (nameLength > fields.Remaining.Length - sizeof(long))
        {
            return null;
        }

        string compression = Encoding.UTF8.GetString(fields.ReadBytes(nameLength));
        long compressedSize = fields.ReadUInt64();
        int recordsOffset = BytesWithoutName + (int)nameLength;

        // Later versions of the format may add fields after the records.
        long bytesAfterRecords = contentLength - compressedSize - (recordsOffset - McapFormat.PrefixBytes);
        if (bytesAfterRecords is < 0 or > MaxBytes)
        {
            return null;
        }

        return new ChunkHeader(startTime, uncompressedSize, crc, compression, recordsOffset, compressedSize);
    }
}
