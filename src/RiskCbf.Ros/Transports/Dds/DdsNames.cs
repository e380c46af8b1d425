using RiskCbf.Ros.Messages;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>How ROS 2 spells its names in DDS.</summary>
internal static class DdsNames
{
    public static string Topic(string topic) => $"rt{topic}";

    public static string Requests(string service) => $"rq{service}Request";

    public static string Replies(string service) => $"rr{service}Reply";

    /// <summary><c>pkg/msg/T</c> is <c>pkg::msg::dds_::T_</c>.</summary>
    public static string Type(MessageType type) =>
        type.Name.Insert(type.Name.LastIndexOf('/'), "/dds_").Replace("/", "::") + "_";

    /// <summary>The inverse of <see cref="Type"/>. A name that is not ROS's is left as it is.</summary>
    public static string RosType(string type) =>
        type.Split("::") is [var package, var kind, "dds_", [.. var name, '_']] ? $"{package}/{kind}/{name}" : type;

    /// <summary>The USER_DATA entry in which Iron and later look for an endpoint's type hash.</summary>
    public static string HashEntry(MessageType type) => $"typehash={type.Hash};";
}
