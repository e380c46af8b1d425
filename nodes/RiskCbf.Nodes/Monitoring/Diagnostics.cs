using RiskCbf.Nodes.Filter;

namespace RiskCbf.Nodes.Monitoring;

/// <summary>Publishes <c>/diagnostics</c> for the filter, the monitor and each input, in the background.</summary>
internal sealed class Diagnostics(
    Node node,
    NodePorts ports,
    IReadOnlyList<InputChannel> inputs,
    Telemetry telemetry,
    DisturbanceMonitor? monitor,
    ChangeLog log)
{
    public static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    private readonly Publisher<DiagnosticArray> _publisher = node.CreatePublisher<DiagnosticArray>("/diagnostics");
    private readonly DiagnosticArray _message = new();
    private readonly Dictionary<string, double> _totals = [];

    public void Publish()
    {
        // The report allocates. With nobody listening it is made only to find out, for the log, what is wrong.
        if (_publisher.SubscriberCount == 0 && telemetry.Alarm.Length == 0)
        {
            return;
        }

        _message.Header.Stamp.Nanoseconds = ports.Now;
        _message.Status.Clear();
        double seconds = Growth("time", node.Clock.Monotonic / 1e9);
        DescribeFilter();
        foreach (var (subscription, typeParameter) in ports.Subscriptions)
        {
            DescribeInput(subscription, typeParameter, seconds);
        }

        if (monitor is not null)
        {
            DescribeDisturbance(monitor);
        }

        _publisher.Publish(_message);
    }

    private static void Add(DiagnosticStatus status, string key, object value) =>
        status.Values.Add(new KeyValue { Key = key, Value = value is double number ? $"{number:G4}" : $"{value}" });

    private void DescribeFilter()
    {
        var counts = Enum.GetValues<StepStatus>()
            .ToDictionary(status => status, status => Growth($"{status}", telemetry.Count(status)));
        double steps = counts.Values.Sum(), missed = Growth("missed", telemetry.MissedDeadlines);
        bool paused = Growth("clock", ports.Now) == 0 && !ports.IsRealTime;
        DiagnosticStatus status = (telemetry.Alarm, telemetry.IsGrave) switch
        {
            ({ Length: > 0 } alarm, true) => Begin("filter", DiagnosticStatus.ERROR, alarm),
            ({ Length: > 0 } alarm, _) => Begin("filter", DiagnosticStatus.WARN, alarm),
            _ when counts[StepStatus.Relaxed] > 0 =>
                Begin("filter", DiagnosticStatus.WARN, "some commands missed the condition"),
            _ when paused => Begin("filter", DiagnosticStatus.WARN, "/clock stands still, and so do the timeouts"),
            _ when missed > 0 => Begin("filter", DiagnosticStatus.WARN, "some commands came late"),
            _ => Begin("filter", DiagnosticStatus.OK, "commands meet the condition"),
        };
        Add(status, "transport", node.Transport);
        Add(status, "steps", (long)steps);
        foreach (var (kind, count) in counts)
        {
            Add(status, $"share {kind.ToString().ToLowerInvariant()}", count / Math.Max(steps, 1));
        }

        Add(status, "mean step time (s)", Growth("seconds", telemetry.TotalSeconds) / Math.Max(steps, 1));
        Add(status, "longest step time (s)", telemetry.TakeLongestStep());
        Add(status, "missed deadlines", telemetry.MissedDeadlines);
        Add(status, "garbage collections", GC.CollectionCount(0));
        Add(status, "paused for them (s)", GC.GetTotalPauseDuration().TotalSeconds);
    }

    private void DescribeDisturbance(DisturbanceMonitor watched)
    {
        var verdict = new DisturbanceStatus();
        bool began = Growth("alarms", watched.Alarms) > 0;
        watched.Describe(verdict);
        string? alarm = verdict.Status == DisturbanceStatus.VIOLATED ? verdict.Reason
            : began ? "the model's errors were beyond the configured disturbance for a moment"
            : null;
        log.Warn(alarm ?? "");
        DiagnosticStatus status =
            Begin("disturbance", alarm is null ? DiagnosticStatus.OK : DiagnosticStatus.WARN, alarm ?? verdict.Reason);
        Add(status, "samples", verdict.Samples);
        foreach (var (i, name) in watched.Names.Index())
        {
            Add(status, $"{name} stddev ratio", verdict.StddevRatio[i]);
            Add(status, $"{name} bias", verdict.Bias[i]);
        }
    }

    private void DescribeInput(Subscription subscription, string? typeParameter, double seconds)
    {
        string topic = subscription.Topic;
        InputChannel? channel = inputs.FirstOrDefault(input => input.Topic == topic);
        string[] mismatches = [.. subscription.FindMismatches().Select(mismatch => mismatch.Description
            + (mismatch.IsWrongType && typeParameter is not null
                ? $"; the parameter {typeParameter} sets the type"
                : ""))];
        bool malformed = Growth($"{topic} malformed", subscription.MalformedCount) > 0;
        bool rejected = Growth($"{topic} rejected", channel?.Rejected ?? 0) > 0;
        string? fault = mismatches.FirstOrDefault() ?? (malformed ? $"dropped a malformed message on {topic}" : null);
        log.Warn(fault ?? "");

        DiagnosticStatus status = fault is not null ? Begin(topic, DiagnosticStatus.ERROR, fault)
            : channel?.IsFresh(ports.Now) == false ? Begin(topic, DiagnosticStatus.WARN, channel.Complaint)
            : rejected ? Begin(topic, DiagnosticStatus.WARN, channel!.LastRejection ?? "")
            : Begin(topic, DiagnosticStatus.OK, "ok");
        Add(status, "type", subscription.Type.Name);
        Add(status, "rate (Hz)", Growth($"{topic} received", subscription.ReceivedCount) / seconds);
        Add(status, "malformed", subscription.MalformedCount);
        if (channel is not null)
        {
            Add(status, "age (s)", channel.AgeInSeconds);
            Add(status, "rejected", channel.Rejected);
        }
    }

    private DiagnosticStatus Begin(string subject, byte level, string text)
    {
        DiagnosticStatus status = _message.Status.Add();
        (status.Name, status.HardwareId) = ($"{node.Arguments.FullName[1..]}: {subject}", node.Arguments.FullName);
        (status.Level, status.Message) = (level, text);
        return status;
    }

    /// <summary>By how much a running total has grown since the last report.</summary>
    private double Growth(string name, double total)
    {
        double growth = total - _totals.GetValueOrDefault(name);
        _totals[name] = total;
        return growth;
    }
}
