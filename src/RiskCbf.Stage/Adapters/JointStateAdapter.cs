using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Adapters;

/// <summary>One of the lists of a <c>JointState</c>.</summary>
internal enum JointField
{
    Position,
    Velocity,
    Effort,
}

/// <summary>
/// Picks each state out of <c>JointState</c> messages by its joint's name. What the model does not need may be
/// anything. The joints may come in several messages, and the state is then as old as its oldest part.
/// </summary>
/// <param name="model">The model whose states are read.</param>
/// <param name="defaultInterfaces">The default of <c>state.interfaces</c>, if the robot has one.</param>
internal sealed class JointStateAdapter(Model model, string[]? defaultInterfaces = null)
    : MessageAdapter(JointState.RosType, model.StateCount)
{
    // A gripper or a base often shares the topic, and its message must not push ours out of the queue.
    private const int LeastQueueDepth = 8;

    private StateInterface[] _interfaces = [];

    public static Sequence<double> ListOf(JointState message, JointField field) => field switch
    {
        JointField.Position => message.Position,
        JointField.Velocity => message.Velocity,
        _ => message.Effort,
    };

    public static string NameOf(JointField field) => field.ToString().ToLowerInvariant();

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

    public override void Subscribe(InputChannel channel, Qos qos, ReadingHandler receive) =>
        channel.Subscribe<JointState>(
            qos with { Depth = Math.Max(qos.Depth, Math.Max(LeastQueueDepth, 2 * Length)) },
            new Receiver(_interfaces, channel, receive).Receive);

    /// <summary>One value of one joint, named as in ros2_control: <c>elbow/position</c>.</summary>
    private sealed record StateInterface(string Joint, JointField Field)
    {
        public MessageFault Missing { get; } =
            new($"does not name the joint '{Joint}', and no other recent message does");

        public static StateInterface? Parse(string name)
        {
            int slash = name.LastIndexOf('/');
            string ending = name[(slash + 1)..];
            JointField[] fields = [.. Enum.GetValues<JointField>().Where(field => NameOf(field) == ending)];
            return slash > 0 && fields is [var field] ? new StateInterface(name[..slash], field) : null;
        }
    }

    /// <summary>Puts the messages of one subscription together.</summary>
    private sealed class Receiver(StateInterface[] interfaces, InputChannel channel, ReadingHandler receive)
    {
        private readonly JointReadings _readings = new(interfaces.Length);

        // For each state, where its joint is in the message, or −1.
        private readonly int[] _indices = new int[interfaces.Length];

        public void Receive(JointState message)
        {
            int named = Locate(message);
            long stamp = message.Header.Stamp.Nanoseconds;
            MessageFault? fault = CheckValues(message) ?? channel.CheckStamp(stamp);
            if (fault is null)
            {
                Store(message, stamp == 0 ? channel.Now : Math.Min(stamp, channel.Now));
            }

            if (named == 0 && channel.IsFresh())
            {
                return;
            }

            if (fault is not null && named > 0)
            {
                channel.Reject(fault.Value);
            }
            else if (named == interfaces.Length)
            {
                receive(new Reading(_readings.Values, stamp) { Joints = _readings });
            }
            else
            {
                DeliverParts(isNews: named > 0);
            }
        }

        private int Locate(JointState message)
        {
            int named = 0;
            for (int i = 0; i < interfaces.Length; i++)
            {
                // Mostly the order is that of the last message.
                int last = _indices[i];
                bool isSame = (uint)last < message.Name.Count && message.Name[last] == interfaces[i].Joint;
                _indices[i] = isSame ? last : message.Name.Span.IndexOf(interfaces[i].Joint);
                named += _indices[i] >= 0 ? 1 : 0;
            }

            return named;
        }

        private MessageFault? CheckValues(JointState message)
        {
            for (int i = 0; i < interfaces.Length; i++)
            {
                if (_indices[i] < 0)
                {
                    continue;
                }

                var (joint, field) = interfaces[i];
                Sequence<double> list = ListOf(message, field);
                if (list.Count != message.Name.Count)
                {
                    return new($"has {message.Name.Count} names but {list.Count} values of {NameOf(field)}, "
                        + "which the model needs");
                }

                if (!double.IsFinite(list[_indices[i]]))
                {
                    return new($"has {list[_indices[i]]} for the {NameOf(field)} of '{joint}', which the model needs");
                }
            }

            return null;
        }

        private void Store(JointState message, long time)
        {
            for (int i = 0; i < interfaces.Length; i++)
            {
                // A time ahead of the clock is from before the clock jumped back.
                bool isNewer = time >= _readings.Times[i] || _readings.Times[i] > channel.Now;
                if (_indices[i] >= 0 && isNewer)
                {
                    _readings.Values[i] = ListOf(message, interfaces[i].Field)[_indices[i]];
                    _readings.Times[i] = time;
                }
            }

            for (int i = 0; i < message.Name.Count && message.Position.Count == message.Name.Count; i++)
            {
                if (!_indices.AsSpan().Contains(i) && double.IsFinite(message.Position[i]))
                {
                    _readings.SetOther(message.Name[i], message.Position[i], time);
                }
            }
        }

        private void DeliverParts(bool isNews)
        {
            int oldest = 0;
            for (int i = 1; i < interfaces.Length; i++)
            {
                oldest = _readings.Times[i] < _readings.Times[oldest] ? i : oldest;
            }

            long time = _readings.Times[oldest];
            bool isComplete = time != JointReadings.Never && channel.CheckStamp(time) is null;
            if (isComplete && isNews)
            {
                receive(new Reading(_readings.Values, time) { Joints = _readings });
            }
            else if (!isComplete && !channel.IsFresh())
            {
                channel.Reject(interfaces[oldest].Missing);
            }
        }
    }
}
