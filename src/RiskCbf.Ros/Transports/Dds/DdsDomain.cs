using static RiskCbf.Ros.Transports.Dds.Cyclone;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>A configured domain. Cyclone allows one of each id in a process, so its nodes share it.</summary>
internal sealed class DdsDomain
{
    private static readonly Dictionary<uint, DdsDomain> Open = [];

    private readonly uint _id;
    private readonly string _configuration;
    private readonly int _entity;
    private int _members;

    private DdsDomain(uint id, string configuration)
    {
        _id = id;
        _configuration = configuration;
        _entity = Check(
            dds_create_domain(id, configuration),
            $"open domain {id} (check CYCLONEDDS_URI, and that a network interface is up)");
    }

    /// <summary>Each call needs one call of <see cref="Leave"/>.</summary>
    public static DdsDomain Join(uint id, string configuration)
    {
        lock (Open)
        {
            if (!Open.TryGetValue(id, out DdsDomain? domain))
            {
                domain = new DdsDomain(id, configuration);
                Open.Add(id, domain);
            }
            else if (domain._configuration != configuration)
            {
                throw new TransportException($"Domain {id} is already open here with other discovery settings.");
            }

            domain._members++;
            return domain;
        }
    }

    public void Leave()
    {
        lock (Open)
        {
            _members--;
            if (_members == 0)
            {
                Open.Remove(_id);
                _ = dds_delete(_entity);
            }
        }
    }
}
