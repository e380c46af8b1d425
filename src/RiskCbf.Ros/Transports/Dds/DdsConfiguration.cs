using System.Security;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>Turns ROS 2's discovery variables into a Cyclone configuration.</summary>
internal static class DdsConfiguration
{
    private const string Loopback = """<Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces>""";
    private const string NoMulticast = "<AllowMulticast>false</AllowMulticast>";

    // Fast DDS announces itself by multicast. Where we cannot hear that, it finds us only when we next announce.
    private const string AnnounceOften = "<SPDPInterval>1s</SPDPInterval>";

    /// <summary>As in rmw_cyclonedds, <c>CYCLONEDDS_URI</c> comes last and so has the last word.</summary>
    public static string For(TransportSettings settings)
    {
        var localhostOnly = settings.Variable("ROS_LOCALHOST_ONLY") == "1";
        var range = localhostOnly ? "LOCALHOST" : settings.Variable("ROS_AUTOMATIC_DISCOVERY_RANGE") ?? "SUBNET";
        var peers = (localhostOnly ? "" : settings.Variable("ROS_STATIC_PEERS") ?? "")
            .Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var (general, discovery) = range switch
        {
            "SYSTEM_DEFAULT" => ("", ""),
            "SUBNET" => ("", Unicast(peers)),
            "LOCALHOST" => (
                (peers.Length == 0 ? Loopback : "") + NoMulticast, Unicast(["127.0.0.1", .. peers]) + AnnounceOften),
            "OFF" => (Loopback + NoMulticast, Unicast([]) + $"<Tag>ros_discovery_off_{Environment.ProcessId}</Tag>"),
            _ => throw new InputException(
                $"ROS_AUTOMATIC_DISCOVERY_RANGE is '{range}', but must be SUBNET, LOCALHOST, OFF or SYSTEM_DEFAULT."),
        };
        return $"<CycloneDDS><Domain><General>{general}</General><Discovery>{discovery}</Discovery></Domain>"
            + $"</CycloneDDS>,{settings.Variable("CYCLONEDDS_URI")}";
    }

    // Without multicast, peers find each other by trying the ports of each participant index. Cyclone's own limit
    // of ten processes to a host is too few for a robot.
    private static string Unicast(string[] peers) =>
        "<ParticipantIndex>auto</ParticipantIndex><MaxAutoParticipantIndex>63</MaxAutoParticipantIndex><Peers>"
        + string.Concat(peers.Select(peer => $"""<Peer address="{SecurityElement.Escape(peer)}"/>"""))
        + "</Peers>";
}
