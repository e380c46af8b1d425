using RiskCbf.Ros.Messages;
using static RiskCbf.Ros.Transports.Dds.Cyclone;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>A DDS reader of serialized payloads.</summary>
internal sealed unsafe class DdsReader(int entity) : IReceiver
{
    private readonly Sequence<byte> _buffer = [];

    public int Entity => entity;

    public int MatchedCount => Check(dds_get_matched_publications(entity, null, 0), "count publishers");

    /// <summary>See <see cref="DdsTopic"/>.</summary>
    public bool LosesByteOrder => true;

    /// <summary>The handle of the writer whose payload was taken last.</summary>
    public ulong LastWriter { get; private set; }

    public bool TryTake(out ReadOnlySpan<byte> payload)
    {
        nint serdata;
        SampleInfo info;
        while (Check(dds_takecdr(entity, &serdata, 1, &info, AnyState), "receive") > 0)
        {
            try
            {
                // A sample without data only says that the last writer has left.
                if (info.ValidData != 0)
                {
                    Span<byte> bytes = _buffer.Resize(checked((int)ddsi_serdata_size(serdata)));
                    ddsi_serdata_to_ser(serdata, 0, (nuint)bytes.Length, bytes);
                    LastWriter = info.PublicationHandle;
                    payload = bytes;
                    return true;
                }
            }
            finally
            {
                ddsi_serdata_unref(serdata);
            }
        }

        payload = default;
        return false;
    }

    /// <summary>A matched writer, or null if it has left.</summary>
    public DdsEndpoint? Writer(ulong handle) => DdsEndpoint.Consume(dds_get_matched_publication_data(entity, handle));
}
