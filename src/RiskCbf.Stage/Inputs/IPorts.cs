namespace RiskCbf.Stage.Inputs;

/// <summary>
/// All that the stage knows of the world: topics and a clock. The node gives it real ones, <c>replay</c> gives it a
/// bag's, and a simulation gives it <see cref="DirectPorts"/>.
/// </summary>
internal interface IPorts
{
    /// <summary>ROS time, in nanoseconds.</summary>
    long Now { get; }

    /// <summary>A clock that never jumps or pauses, in nanoseconds. It measures how long a step takes.</summary>
    long SteadyTime { get; }

    /// <summary>The same for the arrival of messages. In a replay it is the recorder's clock.</summary>
    long WallTime => SteadyTime;

    /// <summary>Whether a leap of <see cref="Now"/> means that the process was frozen, as on a real clock.</summary>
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

    /// <summary>
    /// As <see cref="Subscribe"/>, for messages that take long to decode and to reduce, such as point clouds. In a node
    /// the callback runs on the sensor thread, beside the steps, so it must hand its result over safely. Other ports
    /// call it like any other.
    /// </summary>
    string SubscribeOnSensorThread<T>(string topic, Qos qos, Action<T> callback)
        where T : IMessage<T>, new() => Subscribe(topic, qos, callback);

    /// <summary>
    /// As <see cref="Subscribe"/>, for a busy topic that is seldom needed. In a node its messages wake no thread. They
    /// wait until the action that is returned is called, on any thread. Other ports deliver them as they come.
    /// </summary>
    Action SubscribeOnDemand<T>(string topic, Qos qos, Action<T> callback)
        where T : IMessage<T>, new()
    {
        Subscribe(topic, qos, callback);
        return () => { };
    }

    /// <summary>Returns what publishes on the topic.</summary>
    Action<T> Advertise<T>(string topic)
        where T : IMessage<T>, new();
}
