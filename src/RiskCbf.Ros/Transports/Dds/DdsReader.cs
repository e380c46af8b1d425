using static RiskCbf.Ros.Transports.Dds.Cyclone;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>A DDS reader of serialized payloads.</summary>
internal sealed unsafe class DdsReader(int entity) : IReceiver
{
    // The payload that was taken last is lent by Cyclone, and not copied.
    private nint _lentSample;
    private IoVector _lentBytes;

    public int Entity => entity;

    public int MatchedCount => Check(dds_get_matched_publications(entity, null, 0), "count publishers");

    /// <summary>See <see cref="DdsTopic"/>.</summary>
    public bool LosesByteOrder => true;

    /// <summary>The handle of the writer whose payload was taken last.</summary>
    public ulong LastWriter { get; private set; }

    public bool TryTake(out ReadOnlySpan<byte> payload)
    {
        ReturnLoan();
        nint serdata;
        SampleInfo info;
        while (Check(dds_takecdr(entity, &serdata, 1, &info, AnyState), "receive") > 0)
        {
            // A sample without data only says that the last writer has left.
            if (info.ValidData == 0)
            {
                ddsi_serdata_unref(serdata);
                continue;
            }

            uint size = ddsi_serdata_size(serdata);
            _lentSample = ddsi_serdata_to_ser_ref(serdata, 0, size, out _lentBytes);
            ddsi_serdata_unref(serdata);
            LastWriter = info.PublicationHandle;
            payload = new ReadOnlySpan<byte>(_lentBytes.Base, checked((int)size));
            return true;
        }

        payload = default;
        return false;
    }

    /// <summary>A matched writer, or null if it has left.</summary>
    public DdsEndpoint? Writer(ulong handle) => DdsEndpoint.Consume(dds_get_matched_publication_data(entity, handle));

    private void ReturnLoan()
    {
        if (_lentSample != 0)
        {
            ddsi_serdata_to_ser_unref(_lentSample, _lentBytes);
            _lentSample = 0;
        }
    }
}
