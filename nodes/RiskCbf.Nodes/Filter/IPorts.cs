namespace RiskCbf.Nodes.Filter;

/// <summary>
/// All that a running filter knows of the world. A node gives it topics, and a replay gives it a log.
/// </summary>
internal interface IPorts
{
    /// <summary>ROS time, in nanoseconds.</summary>
    long Now { get; }

    /// <summary>Whether a leap of the time means that the filter was held up, as it does on a real clock.</summary>
    bool IsRealTime { get; }

    /// <summary>
    /// Calls back on the control thread, with a message that is reused. Returns the topic's full name.
    /// </summary>
    /// <param name="topic">The name before remapping.</param>
    /// <param name="qos">What to ask of publishers.</param>
    /// <param name="callback">Takes each message.</param>
    /// <param name="typeParameter">
    /// The parameter that chooses the type, for advice when a publisher has another.
    /// </param>
    string Subscribe<T>(string topic, Qos qos, Action<T> callback, string? typeParameter = null)
        where T : IMessage<T>, new();

    /// <summary>Returns what publishes on the topic.</summary>
    Action<T> Advertise<T>(string topic)
        where T : IMessage<T>, new();
}
