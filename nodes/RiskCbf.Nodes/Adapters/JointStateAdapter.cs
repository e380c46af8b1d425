using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.Adapters;

/// <summary>
/// Picks each state out of a JointState by its joint's name. What the model does not need may be anything.
/// </summary>
internal sealed class JointStateAdapter() : StateAdapter(JointState.RosType)
{
    private (string Joint, string Field)[] _sources = [];

    public override void Configure(ParameterReader reader, ModelSetup model)
    {
        base.Configure(reader, model);
        Parameter<string[]> parameter = Wiring.StateInterfaces with { Default = model.StateInterfaces };
        string[] names = reader.Get(parameter);
        if (names.Length != Length)
        {
            throw reader.Error(
                parameter, $"has {names.Length} names, but needs {Length}: {model.Model.OneForEachState}");
        }

        _sources = [.. names.Select(name => name.LastIndexOf('/') is > 0 and var slash
            && name[(slash + 1)..] is ("position" or "velocity" or "effort") and var field
                ? (name[..slash], field)
                : throw reader.Error(parameter, $"has {InputException.Quote(name)}, but each name must be "
                    + "JOINT/position, JOINT/velocity or JOINT/effort"))];
    }

    public override void Subscribe(IPorts ports, string topic, Qos qos, InputChannel channel, SampleReceiver receiver)
    {
        var values = new double[Length];

        // A gripper or a base often shares the topic, and its message must not push ours out of the queue.
        Qos shared = qos with { Depth = Math.Max(qos.Depth, 8) };
        channel.Topic = ports.Subscribe<JointState>(topic, shared, Receive, Wiring.StateMessage.Name);

        void Receive(JointState message)
        {
            if (channel.IsFresh(ports.Now) && IsAboutOtherJoints(message))
            {
                return;
            }

            if (Read(message, values) is { } problem)
            {
                channel.Reject(problem);
                return;
            }

            receiver(values, message.Header.Stamp.Nanoseconds);
        }
    }

    private bool IsAboutOtherJoints(JointState message)
    {
        foreach (var (joint, _) in _sources)
        {
            if (message.Name.Span.Contains(joint))
            {
                return false;
            }
        }

        return true;
    }

    private string? Read(JointState message, Span<double> values)
    {
        for (int i = 0; i < _sources.Length; i++)
        {
            var (joint, field) = _sources[i];
            Sequence<double> list = field == "position"
                ? message.Position
                : field == "velocity" ? message.Velocity : message.Effort;
            int index = message.Name.Span.IndexOf(joint);
            if (index < 0 || list.Count != message.Name.Count)
            {
                return index < 0
                    ? $"does not name the joint '{joint}'"
                    : $"has {message.Name.Count} names but {list.Count} values of {field}, which the model needs";
            }

            values[i] = list[index];
            if (!double.IsFinite(values[i]))
            {
                return $"has {values[i]} for the {field} of '{joint}', which the model needs";
            }
        }

        return null;
    }
}
