namespace RiskCbf.Ros.Transports;

/// <summary>A publisher or a subscription, as discovery describes it.</summary>
/// <param name="Node">The full name of its node, or null if that is not known.</param>
/// <param name="Type">As in <c>geometry_msgs/msg/Twist</c>.</param>
internal sealed record EndpointInfo(string? Node, string Type, bool IsReliable, bool IsTransientLocal);

/// <summary>The two ends of a topic.</summary>
internal enum EndpointKind
{
    Publisher,
    Subscription,
}
