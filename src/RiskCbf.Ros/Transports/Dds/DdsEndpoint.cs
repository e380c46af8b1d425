using System.Text;
using static RiskCbf.Ros.Transports.Dds.Cyclone;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>What discovery says of a reader or a writer.</summary>
internal sealed unsafe record DdsEndpoint(
    Guid Guid, string Topic, string Type, bool IsReliable, bool IsTransientLocal, string UserData)
{
    public static DdsEndpoint Copy(Endpoint* endpoint)
    {
        int reliability = 0;
        int durability = 0;
        byte* data = null;
        nuint size = 0;
        _ = dds_qget_reliability(endpoint->Qos, &reliability, null);
        _ = dds_qget_durability(endpoint->Qos, &durability);
        _ = dds_qget_userdata(endpoint->Qos, &data, &size);
        string userData = Encoding.UTF8.GetString(new ReadOnlySpan<byte>(data, (int)size));
        dds_free(data);
        return new DdsEndpoint(
            endpoint->Key,
            Text(endpoint->TopicName),
            Text(endpoint->TypeName),
            IsReliable: reliability == Reliable,
            IsTransientLocal: durability >= TransientLocal,
            userData);
    }

    /// <summary>Copies and frees what <c>dds_get_matched_*_data</c> gave: null for a peer that has left.</summary>
    public static DdsEndpoint? Consume(Endpoint* endpoint)
    {
        if (endpoint is null)
        {
            return null;
        }

        DdsEndpoint copy = Copy(endpoint);
        dds_builtintopic_free_endpoint(endpoint);
        return copy;
    }

    /// <summary>A value from USER_DATA, which ROS writes as <c>key=value;key=value;</c>.</summary>
    public string? UserValue(string key)
    {
        string prefix = key + "=";
        string? entry = Array.Find(UserData.Split(';'), entry => entry.StartsWith(prefix, StringComparison.Ordinal));
        return entry?[prefix.Length..];
    }
}
