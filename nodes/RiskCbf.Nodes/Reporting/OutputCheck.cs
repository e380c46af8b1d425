using RiskCbf.Ros.Transports;

namespace RiskCbf.Nodes.Reporting;

/// <summary>
/// Finds out whether the filter's commands reach the robot, and whether anyone else's do. For the background thread.
/// It allocates only to name a node that is at fault.
/// </summary>
/// <param name="publisher">The filter's own publisher.</param>
/// <param name="ownNode">The filter's full name.</param>
/// <param name="typeParameter">The parameter that chooses the topic's type.</param>
internal sealed class OutputCheck(Publisher publisher, string ownNode, string typeParameter)
{
    private const string Unnamed = "an unnamed node";

    private readonly List<string> _problems = [];
    private readonly string _noSubscriber = $"no node subscribes to {publisher.Topic}, so no robot gets the filtered "
        + "commands; remap command to the topic of the robot's driver";

    private bool _hadNoSubscriber;

    public Publisher Publisher => publisher;

    /// <summary>What the last <see cref="Update"/> found, the worst first.</summary>
    public IReadOnlyList<string> Problems => _problems;

    public void Update()
    {
        _problems.Clear();
        if (publisher.CountEndpoints(EndpointKind.Publisher) > 1)
        {
            FindOtherPublishers();
        }

        int subscriptions = publisher.CountEndpoints(EndpointKind.Subscription);
        int listening = publisher.SubscriberCount;
        if (subscriptions > listening)
        {
            FindDeafSubscribers();
        }
        else if (listening == 0 && _hadNoSubscriber)
        {
            _problems.Add(_noSubscriber);
        }

        // Once is no fault, since nodes that are launched together start and end a moment apart.
        _hadNoSubscriber = listening == 0;
    }

    private void FindOtherPublishers()
    {
        // A second filter may bear the same name, so only one publisher is ours.
        List<string> nodes = [.. publisher.ListEndpoints(EndpointKind.Publisher).Select(end => end.Node ?? Unnamed)];
        if (!nodes.Remove(ownNode))
        {
            nodes.Remove(Unnamed);
        }

        foreach (string other in nodes.Distinct().Order(StringComparer.Ordinal))
        {
            _problems.Add($"the filter is bypassed: {other} also publishes {publisher.Topic}, and its commands reach "
                + "the robot unfiltered; remap them to the filter's input");
        }
    }

    private void FindDeafSubscribers()
    {
        foreach (EndpointInfo subscriber in publisher.ListEndpoints(EndpointKind.Subscription).Distinct())
        {
            string start = $"{subscriber.Node ?? Unnamed} gets no commands: it subscribes to {publisher.Topic}";
            if (subscriber.Type != publisher.Type.Name)
            {
                _problems.Add($"{start} as {subscriber.Type}, but the filter publishes {publisher.Type.Name}; "
                    + $"the parameter {typeParameter} sets the type");
            }
            else if (subscriber.IsTransientLocal && !publisher.Qos.IsTransientLocal)
            {
                _problems.Add($"{start} as transient local, but commands are volatile");
            }
        }
    }
}
