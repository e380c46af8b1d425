namespace RiskCbf.Ros.Messages;

/// <summary>A mutable ROS message, made to be reused: refilling one allocates only when it has to grow.</summary>
internal interface IMessage
{
    /// <summary>Writes the fields. <see cref="CdrWriter.Encode"/> makes a whole payload.</summary>
    void Write(CdrWriter writer);

    /// <summary>Reads the fields. <see cref="CdrReader.TryDecode"/> takes a whole payload.</summary>
    void Read(ref CdrReader reader);

    /// <summary>Gives every field its default value.</summary>
    void Reset();
}

/// <inheritdoc/>
internal interface IMessage<TSelf> : IMessage
    where TSelf : IMessage<TSelf>
{
    static abstract MessageType RosType { get; }

    /// <summary>Makes this a deep copy of <paramref name="other"/>.</summary>
    void CopyFrom(TSelf other);
}
