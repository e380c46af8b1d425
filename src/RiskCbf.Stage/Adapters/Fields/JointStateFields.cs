using System.Text.RegularExpressions;

namespace RiskCbf.Stage.Adapters.Fields;

/// <summary>A joint's value, by its name as in ros2_control (<c>elbow/position</c>) or as <c>position[0]</c>.</summary>
internal sealed partial class JointStateFields() : FieldTable<JointState>(JointState.RosType, message => message.Header)
{
    public override string Known => "JOINT/position, JOINT/velocity, JOINT/effort, and position[0] and so on";

    public override Field<JointState>? Find(string path)
    {
        if (ByName().Match(path) is { Success: true } named)
        {
            string joint = named.Groups["joint"].Value;
            Func<JointState, Sequence<double>> list = ListOf(named.Groups["list"].Value);
            return new(message => Read(message, list(message), joint), (m, value) => Write(m, list(m), joint, value));
        }

        if (ByIndex().Match(path) is { Success: true } indexed)
        {
            int index = int.Parse(indexed.Groups["index"].Value);
            Func<JointState, Sequence<double>> list = ListOf(indexed.Groups["list"].Value);
            return new(
                message => index < list(message).Count ? list(message)[index] : double.NaN,
                (message, value) => Write(list(message), index, value));
        }

        return null;
    }

    [GeneratedRegex(@"^(?<joint>.+)/(?<list>position|velocity|effort)\z")]
    private static partial Regex ByName();

    [GeneratedRegex(@"^(?<list>position|velocity|effort)\[(?<index>[0-9]{1,3})\]\z")]
    private static partial Regex ByIndex();

    private static Func<JointState, Sequence<double>> ListOf(string name) => name switch
    {
        "position" => message => message.Position,
        "velocity" => message => message.Velocity,
        _ => message => message.Effort,
    };

    private static double Read(JointState message, Sequence<double> list, string joint)
    {
        int index = message.Name.Span.IndexOf(joint);
        return index >= 0 && list.Count == message.Name.Count ? list[index] : double.NaN;
    }

    private static void Write(JointState message, Sequence<double> list, string joint, double value)
    {
        if (!message.Name.Span.Contains(joint))
        {
            message.Name.Add(joint);
        }

        Write(list, message.Name.Span.IndexOf(joint), value);

        // A list is empty or has a value for each joint.
        ReadOnlySpan<Sequence<double>> lists = [message.Position, message.Velocity, message.Effort];
        foreach (Sequence<double> other in lists)
        {
            while (other.Count > 0 && other.Count < message.Name.Count)
            {
                other.Add(double.NaN);
            }
        }
    }

    /// <summary>NaN stands for a value that is not commanded, as it does in ros2_control.</summary>
    private static void Write(Sequence<double> list, int index, double value)
    {
        while (list.Count <= index)
        {
            list.Add(double.NaN);
        }

        list.Span[index] = value;
    }
}
