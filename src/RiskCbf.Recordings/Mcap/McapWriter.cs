using System.IO.Hashing;
using RiskCbf.Recordings.Storage;
using RiskCbf.Ros.Messages;
using ZstdSharp;

namespace RiskCbf.Recordings.Mcap;

/// <summary>Writes an MCAP file in the <c>ros2</c> profile, with zstd chunks, checksums and every index.</summary>
internal sealed class McapWriter : IDisposable
{
    private const int Rosbag2ChunkBytes = 768 * 1024;
    private const uint NoChecksum = 0;

    private readonly Stream _file;
    private readonly int _chunkBytes;
    private readonly Compressor _compressor = new();
    private readonly Dictionary<string, ushort> _schemaIds = [];
    private readonly List<Channel> _channels = [];
    private long _earliestTime = long.MaxValue;

    // The open chunk, and where each channel's messages lie in it.
    private readonly MemoryStream _chunk = new();
    private readonly SortedDictionary<ushort, List<(long Time, long Offset)>> _messageIndexes = [];

    // The records for the summary at the file's end.
    private readonly List<byte[]> _schemaRecords = [];
    private readonly List<byte[]> _channelRecords = [];
    private readonly List<byte[]> _chunkIndexRecords = [];

    /// <param name="file">Left open.</param>
    /// <param name="chunkBytes">The size at which a chunk ends.</param>
    public McapWriter(Stream file, int chunkBytes = Rosbag2ChunkBytes)
    {
        _file = file;
        _chunkBytes = chunkBytes;
        file.Write(McapFormat.Magic);
        file.Write(McapRecord.Create(Opcode.Header, "ros2", "risk_cbf_ros"));
    }

    /// <summary>Zero if there are no messages.</summary>
    public long StartTime => Math.Min(_earliestTime, EndTime);

    public long EndTime { get; private set; }

    public IReadOnlyList<Channel> Channels => _channels;

    public long MessageCount => _channels.Sum(channel => channel.MessageCount);

    /// <returns>The channel's id.</returns>
    public ushort AddChannel(string topic, MessageType type)
    {
        ushort schemaId = FindOrAddSchema(type);
        ushort id = checked((ushort)(_channels.Count + 1));
        byte[] metadata = McapRecord.WithLength("offered_qos_profiles", "", "topic_type_hash", type.Hash);
        byte[] record = McapRecord.Create(Opcode.Channel, id, schemaId, topic, BagTopic.Cdr, metadata);
        _channelRecords.Add(record);
        _chunk.Write(record);
        _channels.Add(new Channel(id, topic, type.Name));
        return id;
    }

    public void Write(ushort channelId, long time, ReadOnlySpan<byte> data)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(time);
        _messageIndexes.TryAdd(channelId, []);
        _messageIndexes[channelId].Add((time, _chunk.Position));

        Channel channel = _channels[channelId - 1];
        uint sequence = (uint)channel.MessageCount;
        _chunk.Write(McapRecord.Create(Opcode.Message, channelId, sequence, time, time, data.ToArray()));
        channel.MessageCount++;

        _earliestTime = Math.Min(_earliestTime, time);
        EndTime = Math.Max(EndTime, time);
        if (_chunk.Length >= _chunkBytes)
        {
            WriteChunk();
        }
    }

    /// <summary>Writes the last chunk and the summary.</summary>
    public void Complete()
    {
        if (_chunk.Length > 0)
        {
            WriteChunk();
        }

        _file.Write(McapRecord.Create(Opcode.DataEnd, NoChecksum));
        WriteSummary();
        _file.Write(McapFormat.Magic);
    }

    public void Dispose()
    {
        _compressor.Dispose();
        _chunk.Dispose();
    }

    private ushort FindOrAddSchema(MessageType type)
    {
        if (_schemaIds.TryGetValue(type.Name, out ushort id))
        {
            return id;
        }

        id = checked((ushort)(_schemaIds.Count + 1));
        _schemaIds.Add(type.Name, id);
        byte[] record = McapRecord.Create(Opcode.Schema, id, type.Name, "ros2msg", type.Schema);
        _schemaRecords.Add(record);
        _chunk.Write(record);
        return id;
    }

    private void WriteChunk()
    {
        Span<byte> records = _chunk.GetBuffer().AsSpan(0, (int)_chunk.Length);
        byte[] compressed = _compressor.Wrap(records).ToArray();
        long[] times = [.. _messageIndexes.Values.SelectMany(index => index).Select(entry => entry.Time)];
        long startTime = times.DefaultIfEmpty().Min();
        long endTime = times.DefaultIfEmpty().Max();

        long chunkStart = _file.Position;
        _file.Write(McapRecord.Create(
            Opcode.Chunk,
            startTime,
            endTime,
            _chunk.Length,
            Crc32.HashToUInt32(records),
            Decompression.Zstd,
            compressed.LongLength,
            compressed));
        long chunkEnd = _file.Position;
        byte[] indexOffsets = WriteMessageIndexes();
        _chunkIndexRecords.Add(McapRecord.Create(
            Opcode.ChunkIndex,
            startTime,
            endTime,
            chunkStart,
            chunkEnd - chunkStart,
            indexOffsets,
            _file.Position - chunkEnd,
            Decompression.Zstd,
            compressed.LongLength,
            _chunk.Length));

        _chunk.SetLength(0);
        _messageIndexes.Clear();
    }

    /// <returns>The map from each channel to the position of its index.</returns>
    private byte[] WriteMessageIndexes()
    {
        List<byte[]> offsets = [];
        foreach (var (channelId, index) in _messageIndexes)
        {
            offsets.Add(McapRecord.Serialize(channelId, _file.Position));
            IEnumerable<byte[]> entries = index.Order().Select(entry => McapRecord.Serialize(entry.Time, entry.Offset));
            _file.Write(McapRecord.Create(Opcode.MessageIndex, channelId, McapRecord.WithLength([.. entries])));
        }

        return McapRecord.WithLength([.. offsets]);
    }

    private void WriteSummary()
    {
        long summaryStart = _file.Position;
        List<byte> summary = [];
        List<byte> summaryOffsets = [];
        List<byte[]>[] groups = [_schemaRecords, _channelRecords, [StatisticsRecord()], _chunkIndexRecords];
        foreach (List<byte[]> group in groups.Where(group => group.Count > 0))
        {
            byte[] records = McapRecord.Serialize([.. group]);
            byte[] groupOpcode = records[..1];
            long groupStart = summaryStart + summary.Count;
            summaryOffsets.AddRange(
                McapRecord.Create(Opcode.SummaryOffset, groupOpcode, groupStart, records.LongLength));
            summary.AddRange(records);
        }

        // The checksum is the footer's last field, and covers everything from the summary's start up to itself.
        byte[] footer = McapRecord.Create(Opcode.Footer, summaryStart, summaryStart + summary.Count, NoChecksum);
        byte[] covered = [.. summary, .. summaryOffsets, .. footer[..^sizeof(uint)]];
        _file.Write(covered);
        _file.Write(McapRecord.Serialize(Crc32.HashToUInt32(covered)));
    }

    private byte[] StatisticsRecord()
    {
        const uint AttachmentCount = 0;
        const uint MetadataCount = 0;
        IEnumerable<byte[]> counts =
            _channels.Select(channel => McapRecord.Serialize(channel.Id, channel.MessageCount));
        return McapRecord.Create(
            Opcode.Statistics,
            MessageCount,
            (ushort)_schemaRecords.Count,
            (uint)_channels.Count,
            AttachmentCount,
            MetadataCount,
            (uint)_chunkIndexRecords.Count,
            StartTime,
            EndTime,
            McapRecord.WithLength([.. counts]));
    }

    internal sealed record Channel(ushort Id, string Topic, string Type)
    {
        public long MessageCount { get; set; }
    }
}
