using RiskCbf.Numerics;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Adapters.Fields;

/// <summary>
/// A state or a command as fields of a standard message. A state may take some of its values from further topics:
/// each message of the main topic is then completed by the newest of those.
/// </summary>
internal sealed class FieldAdapter(FieldTable table, FieldList list) : CommandAdapter(table.Type, list.Length)
{
    private string[] _names = [];
    private FieldMap _map = null!;
    private Source[] _sources = [];
    private bool _usesCovariance;

    public override int CovarianceLength => _usesCovariance ? Length * Length : 0;

    public override void ReadParameters(ParameterReader reader)
    {
        Parameter<string[]> parameter = list.Parameter;
        if (parameter == FieldParameters.Command && !reader.TryGet(parameter, out _))
        {
            parameter = reader.TryGet(FieldParameters.Nominal, out _) ? FieldParameters.Nominal : parameter;
        }

        if (!reader.TryGet(parameter, out string[]? names))
        {
            throw reader.Error(parameter, $"is required for {Type}, and lists fields: {list.Because}");
        }

        InputException Error(string problem) => reader.Error(parameter, problem);
        if (names.Length != Length)
        {
            throw Error($"has {names.Length} fields, but needs {Length}: {list.Because}");
        }

        if (!list.IsState && names.CountBy(name => name).FirstOrDefault(each => each.Value > 1).Key is { } twice)
        {
            throw Error($"has {InputException.Quote(twice)} twice");
        }

        _names = names;
        _map = table.Map(PathsOf(source: null), Error);
        if (list.IsState)
        {
            ReadSources(reader, Error);
        }
    }

    public override void Subscribe(InputChannel channel, Qos qos, ReadingHandler receive)
    {
        if (_sources.Length == 0)
        {
            _map.Subscribe(channel, qos, _names, _usesCovariance, receive);
            return;
        }

        Part[] parts = [.. _sources.Select(source => Listen(source, channel))];
        var values = new double[Length];
        var covariance = new double[CovarianceLength];
        _map.Subscribe(channel, qos, _names, _usesCovariance, reading =>
        {
            // Each topic leaves the others' values at zero.
            reading.Values.CopyTo(values);
            reading.Covariance.CopyTo(covariance);
            foreach (Part part in parts)
            {
                if (!part.Channel.IsFresh())
                {
                    channel.Reject(part.Stale);
                    return;
                }

                Dense.AddScaled(values, 1, part.Values);
                Dense.AddScaled(covariance, 1, part.Covariance);
            }

            receive(new Reading(values, reading.Stamp, reading.Frame) { Covariance = covariance });
        });
    }

    public override CommandPublisher Advertise(IPorts ports, string topic) => _map.Advertise(ports, topic);

    /// <summary>In <c>lead:pose.position.x</c>, that is <c>lead</c>. Gazebo's <c>arm::elbow</c> is a joint.</summary>
    private string? SourceOf(string name)
    {
        int colon = name.IndexOf(':');
        bool isSource = list.IsState && colon > 0 && !name[colon..].StartsWith("::", StringComparison.Ordinal);
        return isSource ? name[..colon].Trim() : null;
    }

    private string?[] PathsOf(string? source)
    {
        string PathOf(string name) => (source is null ? name : name[(name.IndexOf(':') + 1)..]).Trim();
        return [.. _names.Select(name => SourceOf(name) == source ? PathOf(name) : null)];
    }

    private void ReadSources(ParameterReader reader, Func<string, InputException> error)
    {
        if (_names.All(name => SourceOf(name) is not null))
        {
            throw error("takes every value from a further topic, but at least one must come from the topic state");
        }

        _sources = [.. _names.Select(SourceOf).OfType<string>().Distinct().Select(name =>
        {
            Parameter<string> topic = FieldParameters.Of(name, FieldParameters.SourceTopic);
            if (!RosNames.IsTopicName(reader.Get(topic)))
            {
                throw reader.Error(topic, $"is {InputException.Quote(reader.Get(topic))}, which is not a topic's name");
            }

            Parameter<string> message = FieldParameters.Of(name, FieldParameters.SourceMessage);
            string type = reader.Get(message);
            FieldTable found = StandardFields.Tables.FirstOrDefault(each => IsSpellingOf(type, each.Type.Name))
                ?? throw reader.Error(message, $"is {InputException.Quote(type)}, but must be one of "
                    + string.Join(", ", StandardFields.Tables.Select(each => each.Type.Name)));
            double timeout = reader.Get(FieldParameters.Of(name, FieldParameters.SourceTimeout));
            FieldMap map = found.Map(PathsOf(name), error);
            return new Source(name, reader.Get(topic), Nanoseconds.FromSeconds(timeout), map);
        })];

        _usesCovariance = reader.Get(FieldParameters.UseCovariance);
        if (_usesCovariance && !_map.HasCovariance && !_sources.Any(source => source.Map.HasCovariance))
        {
            throw reader.Error(FieldParameters.UseCovariance, "is true, but no field of state.fields has a covariance");
        }
    }

    private Part Listen(Source source, InputChannel main)
    {
        string typeParameter = FieldParameters.Of(source.Name, FieldParameters.SourceMessage).Name;
        InputChannel channel = main.CreateSibling(source.Topic, source.Name, source.Timeout, typeParameter);
        var values = new double[Length];
        var covariance = new double[CovarianceLength];
        source.Map.Subscribe(channel, Qos.BestEffort(1), _names, _usesCovariance, reading =>
        {
            if (channel.TryAccept(reading))
            {
                reading.Values.CopyTo(values);
                reading.Covariance.CopyTo(covariance);
            }
        });
        var stale = new MessageFault($"needs '{source.Name}' from {channel.Topic}, where no usable message is fresh");
        return new Part(channel, values, covariance, stale);
    }

    /// <summary>A further topic, as the parameters describe it. Its timeout is in nanoseconds.</summary>
    private sealed record Source(string Name, string Topic, long Timeout, FieldMap Map);

    /// <summary>The newest message of a further topic.</summary>
    private sealed record Part(InputChannel Channel, double[] Values, double[] Covariance, MessageFault Stale);
}
