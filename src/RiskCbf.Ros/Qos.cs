namespace RiskCbf.Ros;

/// <summary>An endpoint's quality of service. Its history is always the last <see cref="Depth"/> messages.</summary>
/// <param name="Lifespan">How long a published message stays worth delivering. Zero is for ever.</param>
internal readonly record struct Qos(int Depth, bool IsReliable, bool IsTransientLocal, TimeSpan Lifespan = default)
{
    /// <summary>The default for a subscription, since it connects to every publisher.</summary>
    public static Qos BestEffort(int depth) => new(depth, IsReliable: false, IsTransientLocal: false);

    /// <summary>The default for a publisher, since it connects to reliable and best-effort subscriptions.</summary>
    public static Qos Reliable(int depth) => new(depth, IsReliable: true, IsTransientLocal: false);

    /// <summary>Reliable, and kept for those who join later, as on <c>/tf_static</c>.</summary>
    public static Qos Latched(int depth) => new(depth, IsReliable: true, IsTransientLocal: true);
}
