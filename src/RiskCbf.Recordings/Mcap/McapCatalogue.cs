namespace RiskCbf.Recordings.Mcap;

/// <summary>What a file's records say about its channels and how many messages each has.</summary>
internal sealed class McapCatalogue
{
    private const int MaxNameBytes = 1024;

    private readonly Dictionary<ushort, string> _schemas = new() { [0] = "" };
    private readonly Dictionary<ushort, (ushort Schema, string Topic, string Encoding)> _channels = [];
    private Dictionary<ushort, long>? _stated;

    /// <summary>The messages seen so far on each channel.</summary>
    public Dictionary<ushort, long> Seen { get; } = [];

    /// <summary>The counts in the file's statistics, if the channels and schemas for them are known.</summary>
    public Dictionary<ushort, long>? Stated =>
        _stated is { Count: > 0 } && _stated.Keys.All(_channels.ContainsKey)
        && _channels.Values.All(channel => _schemas.ContainsKey(channel.Schema))
            ? _stated
            : null;

    public Dictionary<ushort, BagTopic> Topics() => _channels.ToDictionary(
        entry => entry.Key,
        entry => new BagTopic(
            entry.Value.Topic, _schemas.GetValueOrDefault(entry.Value.Schema, ""), entry.Value.Encoding));

    /// <exception cref="InvalidDataException">The record is malformed.</exception>
    public void Note(Opcode opcode, McapFields content)
    {
        switch (opcode)
        {
            case Opcode.Schema:
                _schemas.TryAdd(content.UInt16(), Name(ref content));
                break;
            case Opcode.Channel:
                _channels.TryAdd(content.UInt16(), (content.UInt16(), Name(ref content), Name(ref content)));
                break;
            case Opcode.Message:
                var channel = new McapFields(content.Take(McapFormat.MessageHeaderBytes)).UInt16();
                Seen[channel] = Seen.GetValueOrDefault(channel) + 1;
                break;
            case Opcode.Statistics:
                content.Take(8 + 2 + (4 * 4) + (2 * 8));
                Dictionary<ushort, long> stated = [];
                for (var counts = new McapFields(content.Take(content.UInt32())); !counts.Rest.IsEmpty;)
                {
                    stated[counts.UInt16()] = Math.Min(counts.Int64(), long.MaxValue >> 24);
                }

                _stated = stated;
                break;
        }
    }

    private static string Name(ref McapFields content) =>
        new McapFields(content.Rest).UInt32() <= MaxNameBytes ? content.String() : throw new InvalidDataException();
}
