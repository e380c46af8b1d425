using static RiskCbf.Ros.Transports.Dds.Cyclone;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>Every writer or every reader in the domain, matched or not, from one of DDS's built-in topics.</summary>
internal sealed unsafe class DdsDiscovery(DdsParticipant participant, int builtinTopic)
{
    private const int BatchSize = 32;

    private readonly Lock _lock = new();
    private readonly Dictionary<ulong, DdsEndpoint> _endpoints = [];

    // Made on first use, since its history would otherwise grow with each endpoint that comes and goes. A new
    // reader of a built-in topic starts with all that is known.
    private int _reader;

    /// <summary>The endpoints on a ROS topic.</summary>
    public List<DdsEndpoint> List(string topic)
    {
        lock (_lock)
        {
            Update();
            return [.. _endpoints.Values.Where(endpoint => DdsNames.IsTopic(endpoint.Topic, topic))];
        }
    }

    /// <summary>Allocates nothing while no endpoint comes or goes.</summary>
    public int Count(string topic)
    {
        lock (_lock)
        {
            Update();
            int count = 0;
            foreach (DdsEndpoint endpoint in _endpoints.Values)
            {
                if (DdsNames.IsTopic(endpoint.Topic, topic))
                {
                    count++;
                }
            }

            return count;
        }
    }

    private void Update()
    {
        if (_reader == 0)
        {
            _reader = Check(dds_create_reader(participant.Entity, builtinTopic, 0, 0), "follow discovery");
        }

        int taken;
        do
        {
            taken = TakeBatch();
        }
        while (taken == BatchSize);
    }

    private int TakeBatch()
    {
        // Null pointers ask Cyclone to lend its own samples.
        Endpoint** samples = stackalloc Endpoint*[BatchSize];
        SampleInfo* infos = stackalloc SampleInfo[BatchSize];
        int count = Check(dds_take(_reader, samples, infos, BatchSize, BatchSize), "list endpoints");
        for (int i = 0; i < count; i++)
        {
            if (infos[i].InstanceState != InstanceAlive)
            {
                _endpoints.Remove(infos[i].InstanceHandle);
            }
            else if (infos[i].ValidData != 0)
            {
                _endpoints[infos[i].InstanceHandle] = DdsEndpoint.Copy(samples[i]);
            }
        }

        if (count > 0)
        {
            Check(dds_return_loan(_reader, samples, count), "return samples");
        }

        return count;
    }
}
