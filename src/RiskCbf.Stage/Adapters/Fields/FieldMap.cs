using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Adapters.Fields;

/// <summary>Where the values of a reading lie in the messages of one topic. It allocates nothing for them.</summary>
internal abstract class FieldMap
{
    /// <summary>Whether any of the fields has a covariance in the message.</summary>
    public abstract bool HasCovariance { get; }

    /// <summary>Passes on each message that has all the fields. The values of other topics are left at zero.</summary>
    public abstract void Subscribe(
        InputChannel channel, Qos qos, IReadOnlyList<string> names, bool withCovariance, ReadingHandler receive);

    /// <summary>Fields that are not mapped keep their defaults: passing them on would leave them unfiltered.</summary>
    public abstract CommandPublisher Advertise(IPorts ports, string topic);
}

/// <inheritdoc/>
/// <param name="table">The type.</param>
/// <param name="fields">For each value of a reading, its field, or null if it comes from another topic.</param>
internal sealed class FieldMap<T>(FieldTable<T> table, Field<T>?[] fields) : FieldMap
    where T : IMessage<T>, new()
{
    // Others often share a topic of joint states, and their messages must not push ours out of the queue.
    private const int LeastSharedDepth = 8;

    private static readonly bool MayBeShared = typeof(T) == typeof(JointState);

    private static readonly MessageFault BadCovariance = new("has a covariance that is negative or not finite");

    public override bool HasCovariance => fields.Any(each => each?.Covariance is not null);

    public override void Subscribe(
        InputChannel channel, Qos qos, IReadOnlyList<string> names, bool withCovariance, ReadingHandler receive)
    {
        var values = new double[fields.Length];
        var covariance = new double[withCovariance ? fields.Length * fields.Length : 0];
        MessageFault[] missing = [.. names.Select(name => new MessageFault($"has no usable value for {name}"))];
        int mapped = fields.Count(field => field is not null);
        Qos deepEnough = MayBeShared ? qos with { Depth = Math.Max(qos.Depth, LeastSharedDepth) } : qos;
        channel.Subscribe<T>(deepEnough, message =>
        {
            int found = Read(message, values, out int firstMissing);
            bool isAboutOthers = MayBeShared && found == 0 && channel.IsFresh();
            if (isAboutOthers)
            {
                return;
            }

            if (found < mapped)
            {
                channel.Reject(missing[firstMissing]);
            }
            else if (withCovariance && !TryReadCovariance(message, covariance))
            {
                channel.Reject(BadCovariance);
            }
            else
            {
                Header? header = table.HeaderOf(message);
                receive(new Reading(values, header?.Stamp.Nanoseconds ?? 0, header?.FrameId ?? "")
                {
                    Covariance = covariance,
                });
            }
        });
    }

    public override CommandPublisher Advertise(IPorts ports, string topic)
    {
        Action<T> publish = ports.Advertise<T>(topic);
        var message = new T();
        Header? header = table.HeaderOf(message);
        return (command, _) =>
        {
            if (header is not null)
            {
                header.Stamp.Nanoseconds = command.Stamp;
                header.FrameId = command.Frame;
            }

            for (int i = 0; i < fields.Length; i++)
            {
                fields[i]!.Set(message, command.Values[i]);
            }

            publish(message);
        };
    }

    /// <summary>Returns how many of the fields have a value.</summary>
    private int Read(T message, Span<double> values, out int firstMissing)
    {
        int found = 0;
        firstMissing = -1;
        for (int i = fields.Length - 1; i >= 0; i--)
        {
            if (fields[i] is not { } field)
            {
                continue;
            }

            // An IMU marks a quantity that it does not estimate by −1 in the first element of its covariance.
            values[i] = field.Get(message);
            if (double.IsFinite(values[i]) && !(message is Imu && field.Covariance?.Invoke(message, 0, 0) == -1))
            {
                found++;
            }
            else
            {
                firstMissing = i;
            }
        }

        return found;
    }

    private bool TryReadCovariance(T message, Span<double> covariance)
    {
        int n = fields.Length;
        for (int i = 0; i < n; i++)
        {
            double variance = Element(message, i, i);
            if (!(variance is >= 0 and < double.PositiveInfinity))
            {
                return false;
            }

            covariance[i * n + i] = variance;
            for (int j = 0; j < i; j++)
            {
                double element = (Element(message, i, j) + Element(message, j, i)) / 2;
                if (!double.IsFinite(element))
                {
                    return false;
                }

                // No correlation is above 1, whatever a driver has rounded.
                double largest = Math.Sqrt(variance * covariance[j * n + j]);
                covariance[i * n + j] = Math.Clamp(element, -largest, largest);
                covariance[j * n + i] = covariance[i * n + j];
            }
        }

        return true;
    }

    private double Element(T message, int i, int j)
    {
        bool shareMatrix = fields[i]?.Covariance is { } block && ReferenceEquals(block, fields[j]?.Covariance);
        return shareMatrix ? fields[i]!.Covariance!(message, fields[i]!.Row, fields[j]!.Row) : 0;
    }
}
