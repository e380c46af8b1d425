using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Adapters;

/// <summary>
/// Picks each state out of a <c>JointState</c> by its joint's name. What the model does not need may be anything.
/// </summary>
/// <param name="model">The model whose states are read.</param>
/// <param name="defaultInterfaces">The default of <c>state.interfaces</c>, if the robot has one.</param>
internal sealed class JointStateAdapter(Model model, string[]? defaultInterfaces = null)
    : MessageAdapter(JointState.RosType, model.StateCount)
{
    // A gripper or a base often shares the topic, and its message must not push ours out of the queue.
    private const int LeastQueueDepth = 8;

    private StateInterface[] _interfaces = [];

    public override void ReadParameters(ParameterReader reader)
    {
        Parameter<string[]> parameter = TopicParameters.StateInterfaces with { Default = defaultInterfaces };
        string[] names = reader.Get(parameter);
        if (names.Length != Length)
        {
            throw reader.Error(parameter, $"has {names.Length} names, but needs {Length}: {model.OneForEachState}");
        }

        _interfaces = [.. names.Select(name => StateInterface.Parse(name) ?? throw reader.Error(
            parameter,
            $"has {InputException.Quote(name)}, but each name must be "
                + "JOINT/position, JOINT/velocity or JOINT/effort"))];
    }

    public override void Subscribe(InputChannel channel, Qos qos, ReadingHandler receive)
    {
        var values = new double[Length];
        channel.Subscribe<JointState>(qos with { Depth = Math.Max(qos.Depth, LeastQueueDepth) }, message =>
        {
            if (channel.IsFresh() && IsAboutOtherJoints(message))
            {
                return;
            }

            if (Read(message, values) is { } fault)
            {
                channel.Reject(fault);
                return;
            }

            receive(new Reading(values, message.Header.Stamp.Nanoseconds));
        });
    }

    private bool IsAboutOtherJoints(JointState message)
    {
        foreach (StateInterface source in _interfaces)
        {
            if (message.Name.Span.Contains(source.Joint))
            {
                return false;
            }
        }

        return true;
    }

    private MessageFault? Read(JointState message, Span<double> values)
    {
        for (int i = 0; i < _interfaces.Length; i++)
        {
            var (joint, field) = _interfaces[i];
            int index = message.Name.Span.IndexOf(joint);
            if (index < 0)
            {
                return new($"does not name the joint '{joint}'");
            }

            Sequence<double> list = _interfaces[i].ListIn(message);
            if (list.Count != message.Name.Count)
            {
                return new($"has {message.Name.Count} names but {list.Count} values of {field}, which the model needs");
            }

            values[i] = list[index];
            if (!double.IsFinite(values[i]))
            {
                return new($"has {values[i]} for the {field} of '{joint}', which the model needs");
            }
        }

        return null;
    }

    /// <summary>One value of one joint, named as in ros2_control: <c>elbow/position</c>.</summary>
    private sealed record StateInterface(string Joint, string Field)
    {
        public static StateInterface? Parse(string name)
        {
            int slash = name.LastIndexOf('/');
            string field = name[(slash + 1)..];
            return slash > 0 && field is "position" or "velocity" or "effort" ? new(name[..slash], field) : null;
        }

        public Sequence<double> ListIn(JointState message) => Field switch
        {
            "position" => message.Position,
            "velocity" => message.Velocity,
            _ => message.Effort,
        };
    }
}
