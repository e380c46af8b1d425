using RiskCbf.Ros.Messages;
using static RiskCbf.Ros.Transports.Dds.Cyclone;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>A DDS participant whose readers and writers carry serialized bytes. It owns all of them.</summary>
/// <remarks>
/// That rests on how Cyclone works (see <see cref="DdsTopic"/>) and not on a promise, so the constructor tries it.
/// </remarks>
internal sealed unsafe class DdsParticipant : IDisposable
{
    // More than struct ddsi_serdata takes in any version.
    private const int SerdataWords = 64;

    // Where that struct keeps its sertype: after a pointer and three 32-bit fields.
    private static readonly int SertypeWord = nint.Size == 8 ? 3 : 4;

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
        int writer = dds_create_writer(Entity, DdsTopic.Create(Entity, topic, type), policies.Handle, 0);
        return new DdsWriter(Check(writer, $"create a writer on {topic}"), _sertype);
    }

    /// <param name="fieldSizes">As <see cref="MessageType.FixedFieldSizes"/>.</param>
    public DdsReader CreateReader(
        string topic, string type, Qos qos, string userData, ReadOnlySpan<byte> fieldSizes = default)
    {
        using var policies = new DdsQos(userData, qos);
        int reader = dds_create_reader(Entity, DdsTopic.Create(Entity, topic, type, fieldSizes), policies.Handle, 0);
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

    /// <summary>Finds a sertype, which Cyclone 0.10 has no call for, and checks that payloads pass whole.</summary>
    private nint Probe()
    {
        CheckSerdataLayout();

        // The topic stays, since it owns the sertype.
        int topic = DdsTopic.Create(Entity, $"risk_cbf_probe_{GuidOf(Entity):N}", "risk_cbf::Probe");
        int reader = Check(dds_create_reader(Entity, topic, 0, 0), "create a reader");
        int writer = Check(dds_create_writer(Entity, topic, 0, 0), "create a writer");
        nint sertype = SertypeOfSample(writer, reader);
        CheckRoundTrip(new DdsWriter(writer, sertype), new DdsReader(reader));
        _ = dds_delete(writer);
        _ = dds_delete(reader);
        return sertype;
    }

    private static void CheckSerdataLayout()
    {
        nint* marker = stackalloc nint[SerdataWords];
        nint* serdata = stackalloc nint[SerdataWords];
        ddsi_serdata_init(serdata, marker, DataKind);
        if (serdata[SertypeWord] != (nint)marker)
        {
            throw Unsupported("its samples are laid out differently.");
        }
    }

    private static nint SertypeOfSample(int writer, int reader)
    {
        byte sample = 0;
        Check(dds_write(writer, &sample), "write");

        nint serdata;
        SampleInfo info;
        if (Check(dds_takecdr(reader, &serdata, 1, &info, AnyState), "take") != 1)
        {
            throw Unsupported("a sample did not reach a reader in the same process.");
        }

        nint sertype = ((nint*)serdata)[SertypeWord];
        ddsi_serdata_unref(serdata);
        return sertype;
    }

    private static void CheckRoundTrip(DdsWriter writer, DdsReader reader)
    {
        byte[] payload = [.. Cdr.NativeHeader, .. "whole, please..."u8];
        writer.Send(payload);
        if (!reader.TryTake(out ReadOnlySpan<byte> taken) || !taken.SequenceEqual(payload))
        {
            throw Unsupported("a payload came back changed.");
        }
    }
}
