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
        const int AfterGuid = Cdr.HeaderSize + GuidSize;
        if (payload.Length < AfterGuid + sizeof(uint))
        {
            return null;
        }

        bool isPadding = !payload.Slice(AfterGuid, sizeof(uint)).ContainsAnyExcept((byte)0);
        var announcement = new GraphAnnouncement { HasShortGids = !isPadding };
        return CdrReader.TryDecodeEitherOrder(payload, announcement) ? announcement : null;
    }

    public void Write(CdrWriter writer)
    {
        WriteGid(writer, Participant);
        writer.Write(Nodes.Count);
        foreach (Entry node in Nodes)
        {
            writer.Write(node.Namespace);
            writer.Write(node.Name);
            WriteGids(writer, node.Readers);
            WriteGids(writer, node.Writers);
        }
    }

    public void Read(ref CdrReader reader)
    {
        Reset();
        Participant = ReadGid(ref reader);

        // A node has at least the lengths of its two names and its two lists.
        int count = reader.ReadCount(minElementSize: 4 * sizeof(uint));
        for (int i = 0; i < count; i++)
        {
            Nodes.Add(new Entry(
                Namespace: reader.ReadString(null),
                Name: reader.ReadString(null),
                Readers: ReadGids(ref reader),
                Writers: ReadGids(ref reader)));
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

    private void WriteGids(CdrWriter writer, List<Guid> gids)
    {
        writer.Write(gids.Count);
        gids.ForEach(gid => WriteGid(writer, gid));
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
        int count = reader.ReadCount(GidSize);
        for (int i = 0; i < count; i++)
        {
            gids.Add(ReadGid(ref reader));
        }

        return gids;
    }

    /// <summary>One node.</summary>
    internal sealed record Entry(string Namespace, string Name, List<Guid> Readers, List<Guid> Writers);
}
