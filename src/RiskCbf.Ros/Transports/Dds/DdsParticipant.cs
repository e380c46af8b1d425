using System.Text;
using static RiskCbf.Ros.Transports.Dds.Cyclone;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>A DDS participant whose readers and writers carry serialized bytes. It owns all of them.</summary>
/// <remarks>
/// Every topic is declared as one octet, under its real type's name, and Cyclone keeps the bytes after that octet.
/// That is how Cyclone works and not something it promises, so the constructor tries it. Cyclone also relabels a
/// payload of the other byte order without swapping it, so peers must share this machine's byte order.
/// </remarks>
internal sealed unsafe class DdsParticipant : IDisposable
{
    /// <summary><c>SDK_DATA</c>: a whole sample, and not just its key.</summary>
    public const int DataKind = 2;

    // Where struct ddsi_serdata keeps its sertype: after a pointer and three 32-bit fields.
    private static readonly int SertypeSlot = nint.Size == 8 ? 3 : 4;

    private readonly DdsDomain _domain;
    private readonly nint _sertype;

    public DdsParticipant(uint domain, string configuration, string userData)
    {
        Load();
        _domain = DdsDomain.Join(domain, configuration);
        try
        {
            using var qos = new DdsQos(userData);
            Entity = Check(dds_create_participant(domain, qos.Handle, 0), "create a participant");
            _sertype = Probe();
        }
        catch (EntryPointNotFoundException missing)
        {
            Dispose();
            throw Unsupported(missing.Message);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public int Entity { get; }

    public static Guid GuidOf(int entity)
    {
        Guid guid;
        Check(dds_get_guid(entity, &guid), "identify an entity");
        return guid;
    }

    public DdsWriter CreateWriter(string topic, string type, Qos qos, string userData)
    {
        using var policies = new DdsQos(userData, qos);
        var writer = dds_create_writer(Entity, CreateTopic(topic, type), policies.Handle, 0);
        return new DdsWriter(Check(writer, $"create a writer on {topic}"), _sertype);
    }

    public DdsReader CreateReader(string topic, string type, Qos qos, string userData)
    {
        using var policies = new DdsQos(userData, qos);
        var reader = dds_create_reader(Entity, CreateTopic(topic, type), policies.Handle, 0);
        return new DdsReader(Check(reader, $"create a reader on {topic}"));
    }

    public void Dispose()
    {
        if (Entity > 0)
        {
            _ = dds_delete(Entity);
        }

        _domain.Leave();
    }

    private static TransportException Unsupported(string finding) =>
        new($"This Cyclone DDS cannot carry serialized messages as 0.10 does: {finding} Use the rcl transport.");

    private int CreateTopic(string topic, string type)
    {
        // DDS_OP_ADR | DDS_OP_TYPE_1BY at offset 0, then DDS_OP_RTS. Cyclone copies the descriptor.
        var ops = stackalloc uint[] { 0x01010000, 0, 0 };
        fixed (byte* typeName = Encoding.UTF8.GetBytes(type + '\0'), meta = "\0"u8)
        {
            var descriptor = new TopicDescriptor
            {
                Size = 1,
                Align = 1,
                TypeName = typeName,
                OpCount = 2,
                Ops = ops,
                Meta = meta,
            };
            return Check(dds_create_topic(Entity, &descriptor, topic, 0, 0), $"create the topic {topic}");
        }
    }

    /// <summary>Finds a sertype, which Cyclone 0.10 has no call for, and checks that payloads pass whole.</summary>
    private nint Probe()
    {
        var marker = stackalloc nint[64];
        var scratch = stackalloc nint[64];
        ddsi_serdata_init(scratch, marker, DataKind);
        if (scratch[SertypeSlot] != (nint)marker)
        {
            throw Unsupported("its samples are laid out differently.");
        }

        // The topic stays, since it owns the sertype.
        var topic = CreateTopic($"risk_cbf_probe_{GuidOf(Entity):N}", "risk_cbf::Probe");
        var reader = new DdsReader(Check(dds_create_reader(Entity, topic, 0, 0), "create a reader"));
        var writer = Check(dds_create_writer(Entity, topic, 0, 0), "create a writer");
        byte octet = 0;
        nint serdata;
        SampleInfo info;
        Check(dds_write(writer, &octet), "write");
        if (Check(dds_takecdr(reader.Entity, &serdata, 1, &info, AnyState), "take") != 1)
        {
            throw Unsupported("a sample did not reach a reader in the same process.");
        }

        var sertype = ((nint*)serdata)[SertypeSlot];
        ddsi_serdata_unref(serdata);

        byte[] payload = [0, BitConverter.IsLittleEndian ? (byte)1 : (byte)0, 0, 0, .. "whole, please..."u8];
        new DdsWriter(writer, sertype).Send(payload);
        if (!reader.TryTake(out var taken) || !taken.SequenceEqual(payload))
        {
            throw Unsupported("a payload came back changed.");
        }

        _ = dds_delete(writer);
        _ = dds_delete(reader.Entity);
        return sertype;
    }
}
