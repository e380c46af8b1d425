using K4os.Compression.LZ4.Streams;
using ZstdSharp;

namespace RiskCbf.Recordings;

/// <summary>How far a decompression got.</summary>
internal enum Unpacked
{
    Whole,
    Broken,
    TooLarge,
}

/// <summary>Decompresses as a stream, so memory follows the real data and not a size that a header claims.</summary>
internal static class Decompression
{
    /// <summary>No CDR payload, MCAP file or database starts like this.</summary>
    public static bool IsZstd(ReadOnlySpan<byte> start) => start is [0x28, 0xB5, 0x2F, 0xFD, ..];

    public static bool Knows(string format) => format is "" or "zstd" or "lz4";

    /// <summary>Writes all that can be decompressed, even if the rest is broken or past the limit.</summary>
    /// <param name="format"><c>zstd</c>, <c>lz4</c>, or empty for none.</param>
    /// <param name="source">The compressed bytes. It is closed afterwards.</param>
    /// <param name="target">Takes the result.</param>
    /// <param name="limit">The most bytes to write.</param>
    public static Unpacked Copy(string format, Stream source, Stream target, long limit)
    {
        using var reader = format switch
        {
            "zstd" => new DecompressionStream(source, leaveOpen: false),
            "lz4" => LZ4Stream.Decode(source, interactive: true),
            _ => source,
        };
        Span<byte> piece = stackalloc byte[1 << 14];
        while (true)
        {
            int count;
            try
            {
                count = reader.Read(piece);
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                // The two libraries report malformed data with many kinds of exception.
                return Unpacked.Broken;
            }

            limit -= count;
            if (count == 0 || limit < 0)
            {
                return count == 0 ? Unpacked.Whole : Unpacked.TooLarge;
            }

            target.Write(piece[..count]);
        }
    }
}
