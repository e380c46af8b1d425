using System.Text;
using static RiskCbf.Ros.Transports.Dds.Cyclone;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>A native QoS object, set as rmw_cyclonedds would set it.</summary>
internal sealed class DdsQos : IDisposable
{
    public DdsQos(string userData, Qos? endpoint = null)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(userData);
        dds_qset_userdata(Handle, bytes, (nuint)bytes.Length);
        if (endpoint is not { } qos)
        {
            return;
        }

        // A keep-last writer drops its oldest sample and never blocks, so the blocking time is only a backstop.
        long maxBlockingTime = TimeSpan.FromMilliseconds(100).ToNanoseconds();
        dds_qset_reliability(Handle, qos.IsReliable ? Reliable : BestEffort, maxBlockingTime);
        dds_qset_history(Handle, KeepLast, qos.Depth);
        dds_qset_writer_data_lifecycle(Handle, autodispose: false);
        if (qos.IsTransientLocal)
        {
            // Cyclone takes the history for late joiners from the durability service's policy.
            dds_qset_durability(Handle, TransientLocal);
            dds_qset_durability_service(Handle, 0, KeepLast, qos.Depth, Unlimited, Unlimited, Unlimited);
        }

        if (qos.Lifespan > TimeSpan.Zero)
        {
            dds_qset_lifespan(Handle, qos.Lifespan.ToNanoseconds());
        }
    }

    public nint Handle { get; } = dds_create_qos();

    public void Dispose() => dds_delete_qos(Handle);
}
