namespace RiskCbf.Ros.Messages;

/// <summary>What ROS 2 needs to know of a message type.</summary>
/// <param name="Name">As in <c>std_msgs/msg/Header</c> or <c>lifecycle_msgs/srv/GetState_Request</c>.</param>
/// <param name="Hash">The RIHS01 hash that Iron and later announce.</param>
/// <param name="Schema">The definition in MCAP's <c>ros2msg</c> encoding.</param>
internal sealed record MessageType(string Name, string Hash, string Schema)
{
    /// <summary>The size of each number in order, if the type has no string and no sequence. Otherwise empty.</summary>
    public byte[] FixedFieldSizes { get; init; } = [];
}
