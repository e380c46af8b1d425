namespace RiskCbf.Recordings.Mcap;

/// <summary>What stands before a chunk's records.</summary>
/// <param name="StartTime">The time of its earliest message.</param>
/// <param name="Size">The records' length once decompressed.</param>
/// <param name="Crc">Their checksum, or zero.</param>
/// <param name="Compression">Such as <c>zstd</c>, or empty.</param>
/// <param name="Offset">Where the records start, from the opcode.</param>
/// <param name="StoredSize">Their length in the file.</param>
internal readonly record struct ChunkHeader(
    long StartTime, long Size, uint Crc, string Compression, int Offset, long StoredSize)
{
    /// <summary>Enough bytes for any header.</summary>
    public const int MaxBytes = 128;

    private const int FixedBytes = McapFormat.PrefixBytes + 8 + 8 + 8 + 4 + 4 + 8;

    /// <summary>
    /// Reads the header at the start of the bytes, if they are one. Its two lengths must agree, which chance all but
    /// never arranges, so this also finds the next chunk after damage.
    /// </summary>
    public static ChunkHeader? TryRead(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < FixedBytes || bytes[0] != (byte)Opcode.Chunk)
        {
            return null;
        }

        var fields = new McapFields(bytes[1..Math.Min(bytes.Length, MaxBytes)]);
        var (length, start, _, size) = (fields.Int64(), fields.Int64(), fields.Int64(), fields.Int64());
        var crc = fields.UInt32();
        var ahead = fields;
        if (ahead.UInt32() is var nameLength && nameLength > ahead.Rest.Length - 8)
        {
            return null;
        }

        var header = new ChunkHeader(start, size, crc, fields.String(), FixedBytes + (int)nameLength, fields.Int64());

        // Later versions of the format may add fields after the records.
        return length - header.StoredSize - (header.Offset - McapFormat.PrefixBytes) is >= 0 and <= MaxBytes
            ? header
            : null;
    }
}
