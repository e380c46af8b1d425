using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Parameters;

namespace RiskCbf.Ros.Client;

/// <summary>
/// Builds a node's configuration from its parameters, and again for each change that the six parameter services
/// receive. It also applies <c>use_sim_time</c> and publishes <c>/parameter_events</c>.
/// </summary>
/// <remarks>
/// A change is made to a copy, built and validated as a whole on the background thread, and only then becomes
/// <see cref="Current"/>. The control thread reads that once at the start of a step, and so never waits.
/// </remarks>
internal sealed class ParameterServer<T>
{
    private readonly Node _node;
    private readonly Publisher<ParameterEvent> _events;
    private volatile Configuration<T> _configuration;

    /// <param name="node">The node to serve for.</param>
    /// <param name="build">
    /// Reads every parameter, and throws <see cref="InputException"/> to refuse. It must change nothing that the
    /// control thread uses, since its result may still be refused.
    /// </param>
    /// <param name="overrides">The node's own by default.</param>
    /// <exception cref="InputException">The parameters that the node was started with are bad.</exception>
    public ParameterServer(Node node, Func<ParameterReader, T> build, ParameterOverrides? overrides = null)
    {
        _node = node;
        _configuration = new Configuration<T>(overrides ?? node.Arguments.Parameters, build);
        node.Clock.UseSimTime = _configuration.UseSimTime;
        foreach (string warning in _configuration.Warnings)
        {
            node.Logger.LogWarning("{Warning}", warning);
        }

        _events = node.CreatePublisher<ParameterEvent>("/parameter_events", Qos.Reliable(1000));
        Announce(before: null, _configuration);
        node.CreateService<ListParametersRequest, ListParametersResponse>("~/list_parameters", List);
        node.CreateService<DescribeParametersRequest, DescribeParametersResponse>(
            "~/describe_parameters",
            (request, response) => response.Descriptors.Set([.. request.Names.Select(Describe)]));
        node.CreateService<GetParametersRequest, GetParametersResponse>(
            "~/get_parameters", (request, response) => response.Values.Set([.. request.Names.Select(Get)]));
        node.CreateService<GetParameterTypesRequest, GetParameterTypesResponse>(
            "~/get_parameter_types",
            (request, response) => response.Types.Set([.. request.Names.Select(name => Get(name).Type)]));
        node.CreateService<SetParametersRequest, SetParametersResponse>("~/set_parameters", SetEach);
        node.CreateService<SetParametersAtomicallyRequest, SetParametersAtomicallyResponse>(
            "~/set_parameters_atomically",
            (request, response) => response.Result.CopyFrom(ResultOf(TrySet(request.Parameters))));
    }

    /// <summary>What <c>build</c> last made of accepted parameters. Reading it allocates nothing.</summary>
    public T Current => _configuration.Value;

    /// <summary>Builds <see cref="Current"/> again from the same parameters. For the background thread.</summary>
    /// <exception cref="InputException">The build refused, and nothing has changed.</exception>
    public void Rebuild() => _configuration = _configuration.Rebuilt();

    private ParameterValue Get(string name) => ParameterMessages.FromValue(_configuration.ValueOf(name));

    private ParameterDescriptor Describe(string name) => _configuration.DeclarationOf(name) is { } parameter
        ? ParameterMessages.Describe(parameter, _configuration.IsReadOnly(parameter))
        : new ParameterDescriptor { Name = name };

    private void List(ListParametersRequest request, ListParametersResponse response)
    {
        string[] names = [.. _configuration.Names.Where(name => IsRequested(name, request))];
        var groups = names.Where(name => name.Contains('.')).Select(name => name[..name.LastIndexOf('.')]);
        response.Result.Names.Set(names);
        response.Result.Prefixes.Set([.. groups.Distinct()]);
    }

    private static bool IsRequested(string name, ListParametersRequest request) => request.Prefixes.Count == 0
        ? IsWithinDepth(name, request.Depth)
        : request.Prefixes.Any(prefix => IsUnder(name, prefix, request.Depth));

    private static bool IsUnder(string name, string prefix, ulong depth)
    {
        string group = prefix + ".";
        bool isInGroup = name.StartsWith(group, StringComparison.Ordinal);
        return isInGroup ? IsWithinDepth(name[group.Length..], depth) : name == prefix;
    }

    private static bool IsWithinDepth(string name, ulong depth) =>
        depth == ListParametersRequest.DEPTH_RECURSIVE || (ulong)name.Split('.').Length <= depth;

    // Values that fit only together, such as a polytope's new normals and offsets, come in one request from
    // `ros2 param load`. So they are tried together first, and one by one, as ROS does, only if that fails.
    private void SetEach(SetParametersRequest request, SetParametersResponse response)
    {
        bool setTogether = request.Parameters.Count > 1 && TrySet(request.Parameters) is null;
        foreach (ParameterMessage parameter in request.Parameters)
        {
            string? refusal = setTogether ? null : TrySet([parameter]);
            response.Results.Add(ResultOf(refusal));
        }
    }

    /// <returns>The reason for a refusal, or null.</returns>
    private string? TrySet(IEnumerable<ParameterMessage> parameters)
    {
        Configuration<T> before = _configuration;
        Configuration<T> after;
        try
        {
            after = before.With(parameters.Select(change => (change.Name, ParameterMessages.ToValue(change.Value))));
        }
        catch (InputException refusal)
        {
            return refusal.Message;
        }
        catch (Exception error)
        {
            // The caller still needs an answer, and the configuration in force is still good.
            _node.Logger.LogError(error, "Building a changed configuration failed.");
            return $"the changed configuration could not be built: {error.Message}";
        }

        if (after != before)
        {
            _configuration = after;
            _node.Clock.UseSimTime = after.UseSimTime;
            _node.Wake();
            Announce(before, after);
        }

        return null;
    }

    private SetParametersResult ResultOf(string? refusal)
    {
        if (refusal is not null)
        {
            _node.Logger.LogWarning("Refused a parameter change: {Reason}", refusal);
        }

        return new() { Successful = refusal is null, Reason = refusal ?? "" };
    }

    private void Announce(Configuration<T>? before, Configuration<T> after)
    {
        var message = new ParameterEvent { Node = _node.Arguments.FullName, Stamp = { Nanoseconds = _node.Clock.Now } };
        foreach (string name in after.Names.Union(before?.Names ?? []))
        {
            object? oldValue = before?.ValueOf(name);
            if (after.Holds(name, oldValue))
            {
                continue;
            }

            object? newValue = after.ValueOf(name);
            ParameterMessage entry = ListForChange(message, oldValue, newValue).Add();
            entry.Name = name;
            entry.Value.CopyFrom(ParameterMessages.FromValue(newValue));
            if (before is not null)
            {
                string shown = newValue is null ? "unset" : ParameterFileWriter.Format(newValue);
                _node.Logger.LogInformation("{Name} is now {Value}.", name, shown);
            }
        }

        _events.Publish(message);
    }

    private static MessageSequence<ParameterMessage> ListForChange(
        ParameterEvent message, object? oldValue, object? newValue)
    {
        if (oldValue is null)
        {
            return message.NewParameters;
        }

        return newValue is null ? message.DeletedParameters : message.ChangedParameters;
    }
}
