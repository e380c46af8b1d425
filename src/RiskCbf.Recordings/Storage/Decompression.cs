using K4os.Compression.LZ4.Streams;
using ZstdSharp;

namespace RiskCbf.Recordings.Storage;

internal enum DecompressionResult
{
    Complete,
    Damaged,
    TooLarge,
}

/// <summary>Decompresses as a stream, so memory follows the real data and not a size that a header claims.</summary>
internal static class Decompression
{
    // The formats, as MCAP names them.
    public const string None = "";
    public const string Zstd = "zstd";
    public const string Lz4 = "lz4";

    private const int BufferBytes = 16 * 1024;

    private static ReadOnlySpan<byte> ZstdMagic => [0x28, 0xB5, 0x2F, 0xFD];

    /// <summary>No CDR payload, MCAP file or database starts like this.</summary>
    public static bool IsZstd(ReadOnlySpan<byte> start) => start.StartsWith(ZstdMagic);

    public static bool Supports(string format) => format is None or Zstd or Lz4;

    /// <summary>Writes all that can be decompressed, even if the rest is damaged or past the limit.</summary>
    /// <param name="format">One of this class's constants.</param>
    /// <param name="source">The compressed bytes. It is closed afterwards.</param>
    /// <param name="target">Takes the result.</param>
    /// <param name="maxBytes">The most bytes to write.</param>
    public static DecompressionResult Copy(string format, Stream source, Stream target, long maxBytes)
    {
        using Stream reader = format switch
        {
            Zstd => new DecompressionStream(source, leaveOpen: false),
            Lz4 => LZ4Stream.Decode(source, interactive: true),
            _ => source,
        };
        Span<byte> buffer = stackalloc byte[BufferBytes];
        long total = 0;
        while (true)
        {
            int count;
            try
            {
                count = reader.Read(buffer);
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                // The two libraries report malformed data with many kinds of exception.
                return DecompressionResult.Damaged;
            }

            if (count == 0)
            {
                return DecompressionResult.Complete;
            }

            total += count;
            if (total > maxBytes)
            {
                return DecompressionResult.TooLarge;
            }

            target.Write(buffer[..count]);
        }
    }
}
