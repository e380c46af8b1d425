using System.IO.Hashing;
using System.Text;
using RiskCbf.Ros.Messages;
using ZstdSharp;

namespace RiskCbf.Recordings.Mcap;

/// <summary>Writes an MCAP file in the <c>ros2</c> profile, with zstd chunks, checksums and every index.</summary>
internal sealed class McapWriter : IDisposable
{
    private readonly Stream _file;
    private readonly int _chunkBytes;
    private readonly Compressor _compressor = new();
    private readonly MemoryStream _chunk = new();
    private readonly SortedDictionary<ushort, List<(long Time, long Offset)>> _chunkMessages = [];
    private readonly Dictionary<string, ushort> _schemaIds = [];
    private readonly List<byte[]> _schemas = [], _channels = [], _chunkIndexes = [];
    private readonly List<long> _counts = [];
    private long _start = long.MaxValue, _end;

    /// <param name="file">Left open.</param>
    /// <param name="chunkBytes">The size at which a chunk ends. The default is rosbag2's.</param>
    public McapWriter(Stream file, int chunkBytes = 768 << 10)
    {
        (_file, _chunkBytes) = (file, chunkBytes);
        file.Write(McapFormat.Magic);
        file.Write(Record(Opcode.Header, "ros2", "risk_cbf_ros"));
    }

    public long StartTime => Math.Min(_start, _end);

    public long EndTime => _end;

    /// <summary>The number of messages on each channel, in the order they were added.</summary>
    public IReadOnlyList<long> Counts => _counts;

    /// <summary>A record of little-endian numbers, strings with their lengths, and raw bytes.</summary>
    public static byte[] Record(Opcode opcode, params ReadOnlySpan<object> fields)
    {
        var content = Join(fields);
        return [(byte)opcode, .. Join(content.LongLength), .. content];
    }

    /// <returns>The channel's id.</returns>
    public ushort AddChannel(string topic, MessageType type)
    {
        if (_schemaIds.TryAdd(type.Name, checked((ushort)(_schemas.Count + 1))))
        {
            _schemas.Add(Record(Opcode.Schema, _schemaIds[type.Name], type.Name, "ros2msg", type.Schema));
            _chunk.Write(_schemas[^1]);
        }

        var id = checked((ushort)(_channels.Count + 1));
        var metadata = Sized("offered_qos_profiles", "", "topic_type_hash", type.Hash);
        _channels.Add(Record(Opcode.Channel, id, _schemaIds[type.Name], topic, "cdr", metadata));
        _chunk.Write(_channels[^1]);
        _counts.Add(0);
        return id;
    }

    public void Write(ushort channel, long time, ReadOnlySpan<byte> data)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(time);
        _chunkMessages.TryAdd(channel, []);
        _chunkMessages[channel].Add((time, _chunk.Position));
        _chunk.Write(Record(Opcode.Message, channel, (uint)_counts[channel - 1]++, time, time, data.ToArray()));
        (_start, _end) = (Math.Min(_start, time), Math.Max(_end, time));
        if (_chunk.Length >= _chunkBytes)
        {
            EndChunk();
        }
    }

    /// <summary>Writes the last chunk and the summary.</summary>
    public void Complete()
    {
        EndChunk();
        _file.Write(Record(Opcode.DataEnd, 0u));
        var statistics = Record(
            Opcode.Statistics,
            Join(_counts.Sum(), (ushort)_schemas.Count, (uint)_channels.Count, 0u, 0u, (uint)_chunkIndexes.Count),
            StartTime,
            EndTime,
            Sized([.. _counts.Select((count, i) => Join((ushort)(i + 1), count))]));

        var summaryStart = _file.Position;
        List<byte> summary = [], offsets = [];
        foreach (var group in new[] { _schemas, _channels, [statistics], _chunkIndexes }.Where(g => g.Count > 0))
        {
            var length = group.Sum(record => record.LongLength);
            offsets.AddRange(Record(Opcode.SummaryOffset, group[0][..1], summaryStart + summary.Count, length));
            group.ForEach(record => summary.AddRange(record));
        }

        // The checksum covers the footer too, up to its own place there.
        var footer = Record(Opcode.Footer, summaryStart, summaryStart + summary.Count, 0u);
        byte[] covered = [.. summary, .. offsets, .. footer[..^4]];
        _file.Write([.. covered, .. Join(Crc32.HashToUInt32(covered)), .. McapFormat.Magic]);
    }

    public void Dispose()
    {
        _compressor.Dispose();
        _chunk.Dispose();
    }

    /// <summary>The fields after their length in bytes, as a map or an array is written.</summary>
    private static byte[] Sized(params ReadOnlySpan<object> fields)
    {
        var content = Join(fields);
        return Join((uint)content.Length, content);
    }

    private static byte[] Join(params ReadOnlySpan<object> fields)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (var field in fields)
        {
            switch (field)
            {
                case ushort number:
                    writer.Write(number);
                    break;
                case uint number:
                    writer.Write(number);
                    break;
                case long number:
                    writer.Write(number);
                    break;
                case string text:
                    writer.Write(Sized(Encoding.UTF8.GetBytes(text)));
                    break;
                default:
                    writer.Write((byte[])field);
                    break;
            }
        }

        return bytes.ToArray();
    }

    private void EndChunk()
    {
        if (_chunk.Length == 0)
        {
            return;
        }

        var records = _chunk.GetBuffer().AsSpan(0, (int)_chunk.Length);
        var packed = _compressor.Wrap(records).ToArray();
        var times = _chunkMessages.Values.SelectMany(list => list).Select(entry => entry.Time).DefaultIfEmpty();
        var range = Join(times.Min(), times.Max());
        var chunkStart = _file.Position;
        _file.Write(Record(
            Opcode.Chunk, range, _chunk.Length, Crc32.HashToUInt32(records), "zstd", packed.LongLength, packed));

        var indexStart = _file.Position;
        List<object> indexOffsets = [];
        foreach (var (channel, entries) in _chunkMessages)
        {
            indexOffsets.AddRange([channel, _file.Position]);
            var sorted = entries.Order().SelectMany(entry => new object[] { entry.Time, entry.Offset });
            _file.Write(Record(Opcode.MessageIndex, channel, Sized([.. sorted])));
        }

        _chunkIndexes.Add(Record(
            Opcode.ChunkIndex,
            Join(range, chunkStart, indexStart - chunkStart),
            Join(Sized([.. indexOffsets]), _file.Position - indexStart),
            Join("zstd", packed.LongLength, _chunk.Length)));
        _chunk.SetLength(0);
        _chunkMessages.Clear();
    }
}
