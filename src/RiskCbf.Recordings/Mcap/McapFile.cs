using RiskCbf.Recordings.Storage;

namespace RiskCbf.Recordings.Mcap;

/// <summary>An MCAP file. Each chunk is a block, and so is each run of messages that stand outside chunks.</summary>
internal sealed class McapFile : StorageFile
{
    // Enough for a record's names or counts. A schema's text, which follows its name, is of no use to us.
    private const int MaxDefinitionBytes = 1024 * 1024;

    private readonly string _path;
    private readonly ChannelTable _channels = new();
    private readonly Dictionary<ushort, BagTopic> _topics;

    public McapFile(string path, string name, Action<string> warn, Action<double> progress)
        : base(name, warn)
    {
        _path = path;
        using var file = new RecordReader(path, Warn);
        FindBlocks(file, progress);

        Dictionary<ushort, long> counts =
            _channels.HasFullSummary ? _channels.Statistics : CountMessages(file, progress);
        _topics = _channels.TopicsByChannel();
        foreach (var (channelId, topic) in _topics)
        {
            AddCount(topic, counts.GetValueOrDefault(channelId));
        }
    }

    public override List<BagMessage> Read(MessageBlock block, IReadOnlySet<BagTopic> wanted)
    {
        List<BagMessage> messages = [];
        using var file = new RecordReader(_path, Warn);
        file.ForEachRecord(block, (opcode, content) =>
        {
            if (opcode != Opcode.Message)
            {
                return;
            }

            ushort channelId = content.ReadUInt16();
            content.Skip(sizeof(uint)); // The sequence number.
            long logTime = content.ReadUInt64();
            content.Skip(sizeof(long)); // The publish time.
            if (!_topics.TryGetValue(channelId, out BagTopic? topic))
            {
                Warn("some messages are skipped, because the record that names their topic is lost");
            }
            else if (wanted.Contains(topic))
            {
                messages.Add(new BagMessage(topic, logTime, content.Remaining.ToArray()));
            }
        });
        return messages;
    }

    /// <summary>Without a full summary at the end, only the chunks themselves can tell what is in them.</summary>
    private Dictionary<ushort, long> CountMessages(RecordReader file, Action<double> progress)
    {
        foreach (MessageBlock block in Blocks)
        {
            file.ForEachRecord(block, _channels.Add);
            progress((double)block.From / file.Length);
        }

        return _channels.Counted;
    }

    /// <summary>Scans the whole file, and after damage goes on at the next chunk.</summary>
    private void FindBlocks(RecordReader file, Action<double> progress)
    {
        long fileLength = file.Length;
        long start = McapFormat.Magic.Length;
        while (!TryScanToFooter(file, start, progress, out long stop))
        {
            long searchFrom = Math.Max(start + 1, EndOfTrustedPart(stop, fileLength));
            if (file.FindChunk(searchFrom) is not long nextChunk)
            {
                Warn($"the file is cut off or damaged at byte {Math.Min(stop, fileLength):N0} of {fileLength:N0}; "
                    + "the whole messages before that are read");
                return;
            }

            Warn($"the file is damaged before byte {nextChunk:N0}; reading goes on with the chunk there");
            EndBlock();
            start = nextChunk;
        }
    }

    /// <summary>A damaged length shows only where it leads, so nothing after the last good block is trusted.</summary>
    private long EndOfTrustedPart(long stop, long fileLength)
    {
        if (Blocks.Count == 0)
        {
            return 0;
        }

        // If the last chunk claims to go on past the file's end, others may lie within it.
        MessageBlock last = Blocks[^1];
        return stop > fileLength ? last.From + 1 : last.To;
    }

    /// <summary>Walks from record to record, stepping over the chunks' contents.</summary>
    /// <param name="file">The open file.</param>
    /// <param name="start">The position of a record.</param>
    /// <param name="progress">Is told the share of the file that lies behind.</param>
    /// <param name="position">Where the walk stopped.</param>
    /// <returns>Whether that is the file's proper end.</returns>
    private bool TryScanToFooter(RecordReader file, long start, Action<double> progress, out long position)
    {
        Span<byte> buffer = stackalloc byte[ChunkHeader.MaxBytes];
        long fileLength = file.Length;
        position = start;
        try
        {
            while (position <= fileLength)
            {
                ReadOnlySpan<byte> firstBytes = file.ReadAt(position, buffer);
                var fields = new FieldReader(firstBytes);
                Opcode opcode = fields.ReadOpcode();
                long length = Math.Min(fields.ReadUInt64(), fileLength);
                long end = position + McapFormat.PrefixBytes + length;
                progress((double)position / fileLength);

                if (ChunkHeader.TryRead(firstBytes) is ChunkHeader chunk)
                {
                    AddBlock(chunk.StartTime, position, Math.Min(end, fileLength));
                }
                else if (opcode is Opcode.Chunk or Opcode.Invalid || end > fileLength)
                {
                    return false;
                }
                else if (opcode == Opcode.Footer)
                {
                    return length == McapFormat.FooterBytes
                        && fields.Remaining[McapFormat.FooterBytes..].StartsWith(McapFormat.Magic);
                }
                else if (opcode == Opcode.Message)
                {
                    fields.Skip(sizeof(ushort) + sizeof(uint)); // The channel and the sequence number.
                    long logTime = fields.ReadUInt64();
                    AddToBlock(logTime, position, end, length);
                }
                else if (opcode is Opcode.Schema or Opcode.Channel or Opcode.Statistics)
                {
                    var content = new byte[Math.Min(length, MaxDefinitionBytes)];
                    _channels.Add(opcode, new FieldReader(file.ReadAt(position + McapFormat.PrefixBytes, content)));
                }
                else
                {
                    EndBlock();
                }

                position = end;
            }
        }
        catch (InvalidDataException)
        {
            // The record at this position is the first that cannot be read.
        }

        return false;
    }
}
