using System.Security;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>Turns ROS 2's discovery variables into a Cyclone configuration.</summary>
internal static class DdsConfiguration
{
    private const string NoMulticast = "<AllowMulticast>false</AllowMulticast>";

    // Fast DDS announces itself by multicast. Where we cannot hear that, it finds us only when we next announce.
    private const string AnnounceOften = "<SPDPInterval>1s</SPDPInterval>";

    // Without multicast, peers find each other by trying the ports of each participant index. Cyclone's own limit
    // of ten processes to a host is too few for a robot.
    private const string ManyParticipants =
        "<ParticipantIndex>auto</ParticipantIndex><MaxAutoParticipantIndex>63</MaxAutoParticipantIndex>";

    private static string LoopbackOnly => Cyclone.IsOlderThan09
        ? "<NetworkInterfaceAddress>127.0.0.1</NetworkInterfaceAddress>"
        : """<Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces>""";

    /// <summary>As in rmw_cyclonedds, <c>CYCLONEDDS_URI</c> comes last and so has the last word.</summary>
    public static string For(TransportSettings settings) =>
        $"{FromRosVariables(settings)},{settings.Variable("CYCLONEDDS_URI")}";

    private static string FromRosVariables(TransportSettings settings)
    {
        if (settings.Variable("ROS_LOCALHOST_ONLY") == "1")
        {
            return Localhost(peers: []);
        }

        string[] peers = (settings.Variable("ROS_STATIC_PEERS") ?? "")
            .Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        string range = settings.Variable("ROS_AUTOMATIC_DISCOVERY_RANGE") ?? "SUBNET";
        return range switch
        {
            "SYSTEM_DEFAULT" => Document(general: "", discovery: ""),
            "SUBNET" => Document(general: "", discovery: Unicast(peers)),
            "LOCALHOST" => Localhost(peers),
            "OFF" => Document(
                general: LoopbackOnly + NoMulticast,
                discovery: Unicast([]) + $"<Tag>ros_discovery_off_{Environment.ProcessId}</Tag>"),
            _ => throw new InputException(
                $"ROS_AUTOMATIC_DISCOVERY_RANGE is '{range}', but must be SUBNET, LOCALHOST, OFF or SYSTEM_DEFAULT."),
        };
    }

    private static string Localhost(string[] peers)
    {
        string interfaces = peers.Length == 0 ? LoopbackOnly : "";
        return Document(general: interfaces + NoMulticast, discovery: Unicast(["127.0.0.1", .. peers]) + AnnounceOften);
    }

    private static string Unicast(string[] peers)
    {
        string list = string.Concat(peers.Select(peer => $"""<Peer address="{SecurityElement.Escape(peer)}"/>"""));
        return $"{ManyParticipants}<Peers>{list}</Peers>";
    }

    private static string Document(string general, string discovery) =>
        $"<CycloneDDS><Domain><General>{general}</General><Discovery>{discovery}</Discovery></Domain></CycloneDDS>";
}
