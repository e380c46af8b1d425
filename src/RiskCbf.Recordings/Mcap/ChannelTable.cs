namespace RiskCbf.Recordings.Mcap;

/// <summary>What a file's records say about its channels and how many messages each has.</summary>
internal sealed class ChannelTable
{
    private const int MaxNameBytes = 1024;
    private const ushort NoSchema = 0;

    // Damaged counts are capped, so that their sum over channels and files cannot overflow.
    private const long MaxCount = long.MaxValue >> 24;

    // The counts of messages, schemas, channels, attachments, metadata and chunks, and then two times.
    private const int StatisticsHeaderBytes = sizeof(long) + sizeof(ushort) + 4 * sizeof(uint) + 2 * sizeof(long);

    private readonly Dictionary<ushort, string> _schemaNames = new() { [NoSchema] = "" };
    private readonly Dictionary<ushort, Channel> _channels = [];

    /// <summary>The number of message records that were added for each channel.</summary>
    public Dictionary<ushort, long> Counted { get; } = [];

    /// <summary>The number of messages on each channel, according to the file's statistics.</summary>
    public Dictionary<ushort, long> Statistics { get; private set; } = [];

    /// <summary>Whether there are statistics, and the channels and schemas for them are known.</summary>
    public bool HasFullSummary =>
        Statistics.Count > 0
        && Statistics.Keys.All(_channels.ContainsKey)
        && _channels.Values.All(channel => _schemaNames.ContainsKey(channel.SchemaId));

    public Dictionary<ushort, BagTopic> TopicsByChannel() =>
        _channels.ToDictionary(entry => entry.Key, entry => TopicOf(entry.Value));

    /// <exception cref="InvalidDataException">The record is malformed.</exception>
    public void Add(Opcode opcode, FieldReader content)
    {
        switch (opcode)
        {
            case Opcode.Schema:
                AddSchema(content);
                break;
            case Opcode.Channel:
                AddChannel(content);
                break;
            case Opcode.Message:
                CountMessage(content);
                break;
            case Opcode.Statistics:
                Statistics = ReadStatistics(content);
                break;
        }
    }

    private static Dictionary<ushort, long> ReadStatistics(FieldReader content)
    {
        content.Skip(StatisticsHeaderBytes);
        uint length = content.ReadUInt32();
        var entries = new FieldReader(content.ReadBytes(length));
        Dictionary<ushort, long> counts = [];
        while (!entries.Remaining.IsEmpty)
        {
            ushort channelId = entries.ReadUInt16();
            counts[channelId] = Math.Min(entries.ReadUInt64(), MaxCount);
        }

        return counts;
    }

    private void AddSchema(FieldReader content)
    {
        ushort id = content.ReadUInt16();
        string name = content.ReadString(MaxNameBytes);
        _schemaNames.TryAdd(id, name);
    }

    private void AddChannel(FieldReader content)
    {
        ushort id = content.ReadUInt16();
        ushort schemaId = content.ReadUInt16();
        string topic = content.ReadString(MaxNameBytes);
        string encoding = content.ReadString(MaxNameBytes);
        _channels.TryAdd(id, new Channel(schemaId, topic, encoding));
    }

    private void CountMessage(FieldReader content)
    {
        var header = new FieldReader(content.ReadBytes(McapFormat.MessageHeaderBytes));
        ushort channelId = header.ReadUInt16();
        Counted[channelId] = Counted.GetValueOrDefault(channelId) + 1;
    }

    private BagTopic TopicOf(Channel channel) =>
        new(channel.Topic, _schemaNames.GetValueOrDefault(channel.SchemaId, ""), channel.Encoding);

    private sealed record Channel(ushort SchemaId, string Topic, string Encoding);
}
