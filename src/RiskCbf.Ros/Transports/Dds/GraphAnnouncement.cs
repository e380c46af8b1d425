using RiskCbf.Ros.Messages;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>
/// <c>rmw_dds_common/msg/ParticipantEntitiesInfo</c>: which nodes a participant holds, and their endpoints. It is
/// written by hand because it has two layouts under one name: up to Humble, eight zero bytes follow each GUID.
/// </summary>
internal sealed class GraphAnnouncement : IMessage
{
    private const int GuidSize = 16;
    private const int PaddedSize = 24;

    /// <summary>Whether the layout is that of Iron and later.</summary>
    public bool HasShortGids { get; set; }

    public Guid Participant { get; set; }

    public List<Entry> Nodes { get; } = [];

    private int GidSize => HasShortGids ? GuidSize : PaddedSize;

    /// <summary>Decodes either layout. One with short Gids and no nodes cannot be told from the other.</summary>
    public static GraphAnnouncement? Decode(ReadOnlySpan<byte> payload)
    {
        // After the first GUID comes either its padding or the number of nodes.
        const int AfterGuid = CdrWriter.HeaderSize + GuidSize;
        var announcement = new GraphAnnouncement
        {
            HasShortGids = payload.Length >= AfterGuid + 4 && payload.Slice(AfterGuid, 4).ContainsAnyExcept((byte)0),
        };
        return CdrReader.TryDecode(payload, announcement) ? announcement : null;
    }

    public void Write(CdrWriter writer)
    {
        WriteGid(writer, Participant);
        writer.Write(Nodes.Count);
        foreach (var node in Nodes)
        {
            writer.Write(node.Namespace);
            writer.Write(node.Name);
            foreach (var gids in new[] { node.Readers, node.Writers })
            {
                writer.Write(gids.Count);
                gids.ForEach(gid => WriteGid(writer, gid));
            }
        }
    }

    public void Read(ref CdrReader reader)
    {
        Reset();
        Participant = ReadGid(ref reader);
        for (var left = reader.ReadCount(leastElementSize: 16); left > 0; left--)
        {
            var (space, name) = (reader.ReadString(null), reader.ReadString(null));
            Nodes.Add(new(space, name, ReadGids(ref reader), ReadGids(ref reader)));
        }
    }

    public void Reset()
    {
        Participant = default;
        Nodes.Clear();
    }

    private void WriteGid(CdrWriter writer, Guid guid)
    {
        Span<byte> gid = stackalloc byte[GidSize];
        guid.TryWriteBytes(gid);
        writer.WriteArray<byte>(gid);
    }

    private Guid ReadGid(ref CdrReader reader)
    {
        Span<byte> gid = stackalloc byte[GidSize];
        reader.ReadArray(gid);
        return new Guid(gid[..GuidSize]);
    }

    private List<Guid> ReadGids(ref CdrReader reader)
    {
        var gids = new List<Guid>();
        for (var left = reader.ReadCount(GidSize); left > 0; left--)
        {
            gids.Add(ReadGid(ref reader));
        }

        return gids;
    }

    /// <summary>One node.</summary>
    internal sealed record Entry(string Namespace, string Name, List<Guid> Readers, List<Guid> Writers);
}
