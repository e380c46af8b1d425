using System.IO.Hashing;
using RiskCbf.Recordings.Storage;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Mcap;

/// <summary>Reads bytes and records from an open MCAP file, decompressing and checking its chunks.</summary>
/// <param name="path">The file.</param>
/// <param name="warn">Is told what is lost.</param>
internal sealed class RecordReader(string path, Action<string> warn) : IDisposable
{
    // A chunk's claim of its size is believed only this far when memory is set aside for it.
    private const int UsualCompressionRatio = 16;

    private readonly FileStream _file = InputFile.Open(path);

    public long Length => _file.Length;

    /// <summary>Fills the buffer, or as much of it as the file allows.</summary>
    public ReadOnlySpan<byte> ReadAt(long position, Span<byte> buffer)
    {
        _file.Position = position;
        int count = _file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        return buffer[..count];
    }

    /// <summary>The position of the first chunk from this position on, if there is one.</summary>
    public long? FindChunk(long from)
    {
        const int Stride = 64 * 1024;
        var buffer = new byte[Stride + ChunkHeader.MaxBytes];
        for (long position = from; position < Length; position += Stride)
        {
            ReadOnlySpan<byte> bytes = ReadAt(position, buffer);
            for (int i = 0; i < Math.Min(Stride, bytes.Length); i++)
            {
                if (ChunkHeader.TryRead(bytes[i..]) is not null)
                {
                    return position + i;
                }
            }
        }

        return null;
    }

    /// <summary>Visits each whole record of a block. A visitor may throw <see cref="InvalidDataException"/>.</summary>
    public void ForEachRecord(MessageBlock block, Action<Opcode, FieldReader> visit)
    {
        if (block.To - block.From > StorageFile.MaxBlockBytes)
        {
            WarnOfLostBlock(block, $"is larger than the limit of {StorageFile.MaxBlockMebibytes} MiB");
            return;
        }

        byte[] buffer = GC.AllocateUninitializedArray<byte>((int)(block.To - block.From));
        ReadOnlySpan<byte> records = ReadAt(block.From, buffer);
        bool isCutOff = false;
        if (ChunkHeader.TryRead(records) is ChunkHeader chunk)
        {
            int available = records.Length - chunk.RecordsOffset;
            isCutOff = chunk.CompressedSize > available;
            int length = (int)Math.Min(chunk.CompressedSize, available);
            records = Decompress(block, chunk, new MemoryStream(buffer, chunk.RecordsOffset, length), isCutOff);
        }

        if (!TryVisitAll(records, isCutOff, visit))
        {
            warn($"the block at byte {block.From:N0} holds a malformed record; its messages from there on are lost");
        }
    }

    public void Dispose() => _file.Dispose();

    private static bool TryVisitAll(ReadOnlySpan<byte> records, bool isCutOff, Action<Opcode, FieldReader> visit)
    {
        var reader = new FieldReader(records);
        try
        {
            while (reader.TryReadRecord(out Opcode opcode, out FieldReader content))
            {
                visit(opcode, content);
            }
        }
        catch (InvalidDataException)
        {
            return false;
        }

        // A cut has had its own warning, when the file was opened.
        return reader.Remaining.IsEmpty || isCutOff;
    }

    /// <summary>The chunk's records, or nothing if they cannot be trusted.</summary>
    private ReadOnlySpan<byte> Decompress(MessageBlock block, ChunkHeader chunk, MemoryStream source, bool isCutOff)
    {
        if (chunk.UncompressedSize > StorageFile.MaxBlockBytes)
        {
            WarnOfLostBlock(block, $"unpacks to more than the limit of {StorageFile.MaxBlockMebibytes} MiB");
            return [];
        }

        if (!Decompression.Supports(chunk.Compression))
        {
            WarnOfLostBlock(block, $"has the unknown compression {InputException.Quote(chunk.Compression)}");
            return [];
        }

        int capacity = (int)Math.Min(chunk.UncompressedSize, UsualCompressionRatio * source.Length);
        using var target = new MemoryStream(capacity);
        DecompressionResult result = Decompression.Copy(chunk.Compression, source, target, chunk.UncompressedSize);
        Span<byte> records = target.GetBuffer().AsSpan(0, (int)target.Length);
        bool isIntact = result == DecompressionResult.Complete
            && records.Length == chunk.UncompressedSize
            && (chunk.Crc == 0 || chunk.Crc == Crc32.HashToUInt32(records));
        if (!isIntact && !isCutOff)
        {
            WarnOfLostBlock(block, "is damaged");
            return [];
        }

        return records;
    }

    private void WarnOfLostBlock(MessageBlock block, string cause) =>
        warn($"the block at byte {block.From:N0} {cause}, so its messages are lost");
}
