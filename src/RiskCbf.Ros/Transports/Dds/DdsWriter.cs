using static RiskCbf.Ros.Transports.Dds.Cyclone;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>A DDS writer of serialized payloads.</summary>
internal sealed unsafe class DdsWriter(int entity, nint sertype) : ISender
{
    public int Entity => entity;

    public int MatchedCount => Check(dds_get_matched_subscriptions(entity, null, 0), "count subscribers");

    public void Send(ReadOnlySpan<byte> payload)
    {
        nint serdata;
        fixed (byte* bytes = payload)
        {
            var vector = new IoVector { Base = bytes, Length = (nuint)payload.Length };
            serdata = ddsi_serdata_from_ser_iov(sertype, DataKind, 1, &vector, vector.Length);
        }

        // This gives up our reference to the sample, and reports a payload that Cyclone refused as a bad parameter.
        Check(dds_writecdr(entity, serdata), "publish");
    }

    public bool WaitForAcknowledgement(TimeSpan timeout)
    {
        int result = dds_wait_for_acks(entity, timeout.ToNanoseconds());
        if (result == RetcodeTimeout)
        {
            return false;
        }

        Check(result, "wait for acknowledgements");
        return true;
    }

    public List<DdsEndpoint> MatchedReaders()
    {
        // Cyclone refuses an empty array.
        var handles = new ulong[MatchedCount + 1];
        int count;
        fixed (ulong* first = handles)
        {
            count = Check(dds_get_matched_subscriptions(entity, first, (nuint)handles.Length), "list readers");
        }

        return [.. handles.Take(count).Select(Reader).OfType<DdsEndpoint>()];
    }

    private DdsEndpoint? Reader(ulong handle) => DdsEndpoint.Consume(dds_get_matched_subscription_data(entity, handle));
}
