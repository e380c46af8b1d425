namespace RiskCbf.Recordings;

/// <summary>A recorded topic.</summary>
/// <param name="Name">Such as <c>/odom</c>.</param>
/// <param name="Type">Such as <c>nav_msgs/msg/Odometry</c>.</param>
/// <param name="Encoding"><c>cdr</c> for ROS 2 messages.</param>
internal sealed record BagTopic(string Name, string Type, string Encoding)
{
    /// <summary>Recorders before Dashing, and some converters, leave out the <c>msg</c>.</summary>
    public string Type { get; } = Type.Count(c => c == '/') == 1 ? Type.Replace("/", "/msg/") : Type;
}

/// <summary>A recorded message.</summary>
/// <param name="Topic">Its topic.</param>
/// <param name="Time">When the recorder received it, in nanoseconds on the recorder's clock.</param>
/// <param name="Data">The serialized message with its CDR header. It is the caller's to keep.</param>
internal readonly record struct BagMessage(BagTopic Topic, long Time, byte[] Data);
