using RiskCbf.Ros.Messages;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>How ROS 2 spells its names in DDS.</summary>
internal static class DdsNames
{
    private const string TopicPrefix = "rt";

    public static string Topic(string topic) => TopicPrefix + topic;

    /// <summary>Compares with <see cref="Topic"/> without making the string.</summary>
    public static bool IsTopic(string ddsTopic, string topic) =>
        ddsTopic.StartsWith(TopicPrefix, StringComparison.Ordinal)
        && ddsTopic.AsSpan(TopicPrefix.Length).SequenceEqual(topic);

    public static string Requests(string service) => $"rq{service}Request";

    public static string Replies(string service) => $"rr{service}Reply";

    /// <summary><c>pkg/msg/T</c> is <c>pkg::msg::dds_::T_</c>.</summary>
    public static string Type(MessageType type)
    {
        string[] parts = type.Name.Split('/');
        return $"{parts[0]}::{parts[1]}::dds_::{parts[2]}_";
    }

    /// <summary>The inverse of <see cref="Type"/>. A name that is not ROS's is left as it is.</summary>
    public static string RosType(string type)
    {
        string[] parts = type.Split("::");
        bool isRosType = parts.Length == 4 && parts[2] == "dds_" && type.EndsWith('_');
        return isRosType ? $"{parts[0]}/{parts[1]}/{parts[3][..^1]}" : type;
    }

    /// <summary>The USER_DATA entry in which Iron and later look for an endpoint's type hash.</summary>
    public static string HashEntry(MessageType type) => $"typehash={type.Hash};";
}
