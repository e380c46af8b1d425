namespace RiskCbf.Recordings;

/// <summary>A recorded topic.</summary>
/// <param name="Name">Such as <c>/odom</c>.</param>
/// <param name="Type">Such as <c>nav_msgs/msg/Odometry</c>.</param>
/// <param name="Encoding"><see cref="Cdr"/> for ROS 2 messages.</param>
internal sealed record BagTopic(string Name, string Type, string Encoding)
{
    public const string Cdr = "cdr";

    /// <summary>Recorders before Dashing, and some converters, leave out the <c>msg</c>.</summary>
    public string Type { get; } = Type.Count('/') == 1 ? Type.Replace("/", "/msg/") : Type;

    /// <summary>Whether this is its name, with or without the first slash.</summary>
    public bool IsNamed(string name) => Name.TrimStart('/') == name.TrimStart('/');
}
