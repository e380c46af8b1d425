using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Adapters;

/// <summary>Turns one ROS type into readings. It allocates nothing for a good message.</summary>
/// <param name="type">The message's type.</param>
/// <param name="length">How many numbers a reading has.</param>
internal abstract class MessageAdapter(MessageType type, int length)
{
    /// <summary>Such as <c>std_msgs/msg/Float64MultiArray</c>.</summary>
    public string Type => type.Name;

    /// <summary>How many numbers a reading has. A state may have more than the model's, such as a velocity.</summary>
    public int Length => length;

    /// <summary>How many numbers a reading's covariance has. Most have none.</summary>
    public virtual int CovarianceLength => 0;

    /// <summary>People write <c>std_msgs/msg/T</c>, <c>std_msgs/T</c> or <c>T</c>.</summary>
    public static bool IsSpellingOf(string given, string type) =>
        given == type || given == type.Replace("/msg/", "/", StringComparison.Ordinal) || given == type.Split('/')[^1];

    /// <summary>Reads the adapter's own parameters. It is called only if the user chose this type.</summary>
    public virtual void ReadParameters(ParameterReader reader)
    {
    }

    /// <summary>Subscribes to the channel's topic, and rejects on the channel what cannot be read.</summary>
    public abstract void Subscribe(InputChannel channel, Qos qos, ReadingHandler receive);

    /// <summary>Passes a reading on if it has the right length, and otherwise rejects it.</summary>
    protected void Deliver(Reading reading, InputChannel channel, ReadingHandler receive)
    {
        if (reading.Values.Length == length)
        {
            receive(reading);
        }
        else
        {
            channel.Reject(MessageFault.WrongLength(reading.Values.Length, length));
        }
    }
}
