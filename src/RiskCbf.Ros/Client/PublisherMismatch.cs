using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros.Client;

/// <summary>A publisher that a subscription on its topic cannot hear.</summary>
/// <param name="IsWrongType">If false, its QoS is what does not fit.</param>
/// <param name="Description">A sentence, without its full stop, that names the node, the topic and both sides.</param>
internal sealed record PublisherMismatch(EndpointInfo Publisher, bool IsWrongType, string Description);
