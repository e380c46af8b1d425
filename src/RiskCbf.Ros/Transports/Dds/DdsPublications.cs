using static RiskCbf.Ros.Transports.Dds.Cyclone;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>Every writer in the domain, matched or not, from DDS's built-in topic.</summary>
internal sealed unsafe class DdsPublications(DdsParticipant participant)
{
    private const int Batch = 32;

    private readonly Dictionary<ulong, DdsEndpoint> _writers = [];

    // Made on first use, since its history would otherwise grow with each writer that comes and goes. A new
    // reader of a built-in topic starts with all that is known.
    private int _reader;

    public List<DdsEndpoint> On(string topic)
    {
        lock (_writers)
        {
            if (_reader == 0)
            {
                _reader = Check(dds_create_reader(participant.Entity, BuiltinTopicPublication, 0, 0), "follow writers");
            }

            while (TakeChanges())
            {
            }

            return [.. _writers.Values.Where(writer => writer.Topic == topic)];
        }
    }

    private bool TakeChanges()
    {
        // Null pointers ask Cyclone to lend its own samples.
        var samples = stackalloc Endpoint*[Batch];
        var infos = stackalloc SampleInfo[Batch];
        var count = Check(dds_take(_reader, samples, infos, Batch, Batch), "list writers");
        for (var i = 0; i < count; i++)
        {
            if (infos[i].InstanceState != InstanceAlive)
            {
                _writers.Remove(infos[i].InstanceHandle);
            }
            else if (infos[i].ValidData != 0)
            {
                _writers[infos[i].InstanceHandle] = DdsEndpoint.Copy(samples[i]);
            }
        }

        return count > 0 && Check(dds_return_loan(_reader, samples, count), "return samples") == 0;
    }
}
