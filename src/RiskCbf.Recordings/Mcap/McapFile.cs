using System.IO.Hashing;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Mcap;

/// <summary>An MCAP file. Each chunk is a block, and so is each run of messages that stand outside chunks.</summary>
internal sealed class McapFile : StorageFile
{
    // Enough for a record's names or counts. A schema's text, which follows its name, is of no use to us.
    private const int MaxCatalogueBytes = 1 << 20;

    private readonly string _path;
    private readonly Dictionary<ushort, BagTopic> _topics;

    public McapFile(string path, string name, Action<string> warn, Action<double> progress)
        : base(name, warn)
    {
        _path = path;
        using var file = InputFile.Open(path);
        var catalogue = new McapCatalogue();
        Survey(file, catalogue, progress);

        // Without a full summary at the end, only the chunks themselves can tell what is in them.
        var counts = catalogue.Stated;
        if (counts is null)
        {
            catalogue.Seen.Clear();
            foreach (var block in Blocks)
            {
                ForEachRecord(file, block, catalogue.Note);
                progress((double)block.From / file.Length);
            }

            counts = catalogue.Seen;
        }

        _topics = catalogue.Topics();
        foreach (var (channel, topic) in _topics)
        {
            Count(topic, counts.GetValueOrDefault(channel));
        }
    }

    public override List<BagMessage> Read(MessageBlock block, IReadOnlySet<BagTopic> wanted)
    {
        List<BagMessage> messages = [];
        using var file = InputFile.Open(_path);
        ForEachRecord(file, block, (opcode, content) =>
        {
            if (opcode != Opcode.Message)
            {
                return;
            }

            var (channel, _, time, _) = (content.UInt16(), content.UInt32(), content.Int64(), content.Int64());
            if (!_topics.TryGetValue(channel, out var topic))
            {
                Warn("some messages are skipped, because the record that names their topic is lost");
            }
            else if (wanted.Contains(topic))
            {
                messages.Add(new(topic, time, content.Rest.ToArray()));
            }
        });
        return messages;
    }

    private static ReadOnlySpan<byte> ReadAt(FileStream file, long position, Span<byte> buffer)
    {
        file.Position = position;
        return buffer[..file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false)];
    }

    private static long? FindChunk(FileStream file, long position)
    {
        const int Stride = 1 << 16;
        for (var buffer = new byte[Stride + ChunkHeader.MaxBytes]; position < file.Length; position += Stride)
        {
            var bytes = ReadAt(file, position, buffer);
            for (var i = 0; i < Math.Min(Stride, bytes.Length); i++)
            {
                if (ChunkHeader.TryRead(bytes[i..]) is not null)
                {
                    return position + i;
                }
            }
        }

        return null;
    }

    /// <summary>Walks from record to record, stepping over the chunks' contents.</summary>
    private void Survey(FileStream file, McapCatalogue catalogue, Action<double> progress)
    {
        var length = file.Length;
        for (long position = McapFormat.Magic.Length; ;)
        {
            // A damaged length shows only where it leads, so the search for a chunk starts after the last good block.
            var (stop, isEnd) = SurveyFrom(file, position, catalogue, at => progress((double)at / length));
            var lastGood = Blocks.Count == 0 ? 0 : stop > length ? Blocks[^1].From + 1 : Blocks[^1].To;
            if (isEnd)
            {
                return;
            }

            if (FindChunk(file, Math.Max(position + 1, lastGood)) is not { } next)
            {
                Warn($"the file is cut off or damaged at byte {Math.Min(stop, length):N0} of {length:N0}; "
                    + "the whole messages before that are read");
                return;
            }

            Warn($"the file is damaged before byte {next:N0}; reading goes on with the chunk there");
            EndBlock();
            position = next;
        }
    }

    /// <returns>Where the walk stopped, and whether that is the file's proper end.</returns>
    private (long Stop, bool IsEnd) SurveyFrom(
        FileStream file, long position, McapCatalogue catalogue, Action<long> progress)
    {
        Span<byte> buffer = stackalloc byte[ChunkHeader.MaxBytes];
        var fileLength = file.Length;
        try
        {
            for (long end; position <= fileLength; position = end)
            {
                var start = ReadAt(file, position, buffer);
                var fields = new McapFields(start);
                var (opcode, length) = ((Opcode)fields.Take(1)[0], Math.Min(fields.Int64(), fileLength));
                end = position + McapFormat.PrefixBytes + length;
                progress(position);
                switch (opcode)
                {
                    case Opcode.Chunk when ChunkHeader.TryRead(start) is { } chunk:
                        AddBlock(chunk.StartTime, position, Math.Min(end, fileLength));
                        break;
                    case Opcode.Chunk or Opcode.Invalid:
                    case var _ when end > fileLength:
                        return (position, false);
                    case Opcode.Footer:
                        return (position, length == 20 && fields.Rest[20..].StartsWith(McapFormat.Magic));
                    case Opcode.Message:
                        fields.Take(2 + 4);
                        AddToBlock(fields.Int64(), position, end, length);
                        break;
                    case Opcode.Schema or Opcode.Channel or Opcode.Statistics:
                        var content = new byte[Math.Min(length, MaxCatalogueBytes)];
                        catalogue.Note(opcode, new(ReadAt(file, position + McapFormat.PrefixBytes, content)));
                        break;
                    default:
                        EndBlock();
                        break;
                }
            }
        }
        catch (InvalidDataException)
        {
            // The record at this position is the first that cannot be read.
        }

        return (position, false);
    }

    private void ForEachRecord(FileStream file, MessageBlock block, Action<Opcode, McapFields> visit)
    {
        if (block.To - block.From > MaxBlockBytes)
        {
            Skip(block, $"is larger than the limit of {MaxBlockBytes >> 20} MiB");
            return;
        }

        var stored = GC.AllocateUninitializedArray<byte>((int)(block.To - block.From));
        var records = ReadAt(file, block.From, stored);
        var isCut = false;
        if (ChunkHeader.TryRead(records) is { } chunk)
        {
            isCut = chunk.StoredSize > records.Length - chunk.Offset;
            var storedSize = (int)Math.Min(chunk.StoredSize, records.Length - chunk.Offset);
            records = Unpack(block, chunk, new MemoryStream(stored, chunk.Offset, storedSize), isCut);
        }

        var fields = new McapFields(records);
        try
        {
            while (fields.TryRecord(out var opcode, out var content))
            {
                visit(opcode, content);
            }

            if (fields.Rest.IsEmpty || isCut)
            {
                return;
            }
        }
        catch (InvalidDataException)
        {
            // Reported below, like a record that overruns its block.
        }

        Warn($"the block at byte {block.From:N0} holds a malformed record; its messages from there on are lost");
    }

    private ReadOnlySpan<byte> Unpack(MessageBlock block, ChunkHeader chunk, MemoryStream stored, bool isCut)
    {
        if (!Decompression.Knows(chunk.Compression) || chunk.Size > MaxBlockBytes)
        {
            Skip(block, chunk.Size > MaxBlockBytes
                ? $"unpacks to more than the limit of {MaxBlockBytes >> 20} MiB"
                : $"has the unknown compression {InputException.Quote(chunk.Compression)}");
            return [];
        }

        using var unpacked = new MemoryStream((int)Math.Min(chunk.Size, 16 * stored.Length));
        var outcome = Decompression.Copy(chunk.Compression, stored, unpacked, chunk.Size);
        var records = unpacked.GetBuffer().AsSpan(0, (int)unpacked.Length);
        var isSound = outcome == Unpacked.Whole && records.Length == chunk.Size
            && (chunk.Crc == 0 || chunk.Crc == Crc32.HashToUInt32(records));
        if (!isSound && !isCut)
        {
            Skip(block, "is damaged");
            return [];
        }

        return records;
    }

    private void Skip(MessageBlock block, string cause) =>
        Warn($"the block at byte {block.From:N0} {cause}, so its messages are lost");
}
