using Microsoft.Extensions.Logging;
using RiskCbf.Nodes.Ports;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Monitoring;

namespace RiskCbf.Nodes.Reporting;

/// <summary>Publishes <c>/diagnostics</c> for the filter, the monitor and each topic, in the background.</summary>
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

    private readonly OutputCheck _output = new(
        ports.PublisherOf(TopicNames.Command), node.Arguments.FullName, TopicParameters.CommandMessage.Name);

    private long _faults;

    public void Publish()
    {
        CheckOutput();

        // The report allocates. With nobody listening it is made only to find out, for the log, what is wrong.
        long faults = CountFaults();
        bool needsLogging = telemetry.Alarm is not null || faults != _faults;
        _faults = faults;
        if (_publisher.SubscriberCount == 0 && !needsLogging)
        {
            return;
        }

        _message.Header.Stamp.Nanoseconds = ports.Now;
        _message.Status.Clear();
        double seconds = Increase("time", Nanoseconds.ToSeconds(ports.SteadyTime));
        DescribeFilter();
        foreach (var (subscription, typeParameter) in ports.Subscriptions)
        {
            DescribeInput(subscription, typeParameter, seconds);
        }

        DescribeOutput();
        if (monitor is not null)
        {
            DescribeDisturbance(monitor);
        }

        _publisher.Publish(_message);
    }

    private static void Add(DiagnosticStatus status, string key, object value)
    {
        string text = value is double number ? $"{number:G4}" : $"{value}";
        status.Values.Add(new KeyValue { Key = key, Value = text });
    }

    /// <summary>Why a publisher on the topic cannot be heard, or null.</summary>
    private static string? FindMismatch(Subscription subscription, string? typeParameter)
    {
        IReadOnlyList<PublisherMismatch> mismatches = subscription.FindMismatches();
        if (mismatches.Count == 0)
        {
            return null;
        }

        PublisherMismatch first = mismatches[0];
        bool parameterHelps = first.IsWrongType && typeParameter is not null;
        return parameterHelps ? $"{first.Description}; the parameter {typeParameter} sets the type" : first.Description;
    }

    /// <summary>The faults so far that do not stop the filter: the monitor's alarms, and malformed messages.</summary>
    private long CountFaults()
    {
        long count = monitor?.Alarms ?? 0;
        for (int i = 0; i < ports.Subscriptions.Count; i++)
        {
            count += ports.Subscriptions[i].Subscription.MalformedCount;
        }

        return count;
    }

    private void CheckOutput()
    {
        _output.Update();
        for (int i = 0; i < _output.Problems.Count; i++)
        {
            log.Warn(_output.Problems[i], LogLevel.Error);
        }
    }

    private void DescribeOutput()
    {
        Publisher publisher = _output.Publisher;
        DiagnosticStatus status = _output.Problems.Count == 0
            ? AddStatus(publisher.Topic, DiagnosticStatus.OK, "ok")
            : AddStatus(publisher.Topic, DiagnosticStatus.ERROR, string.Join(". Also, ", _output.Problems));
        Add(status, "type", publisher.Type.Name);
        Add(status, "subscribers", publisher.SubscriberCount);
    }

    private void DescribeFilter()
    {
        var counts = Enum.GetValues<StepStatus>()
            .ToDictionary(status => status, status => Increase($"{status}", telemetry.Count(status)));
        double steps = counts.Values.Sum();
        var (level, text) = JudgeFilter(someWereRelaxed: counts[StepStatus.Relaxed] > 0);
        DiagnosticStatus status = AddStatus("filter", level, text);
        Add(status, "transport", node.Transport);
        Add(status, "steps", (long)steps);
        foreach (var (kind, count) in counts)
        {
            Add(status, $"share {kind.ToString().ToLowerInvariant()}", count / Math.Max(steps, 1));
        }

        Add(status, "mean step time (s)", Increase("seconds", telemetry.TotalSeconds) / Math.Max(steps, 1));
        Add(status, "longest step time (s)", telemetry.TakeLongestStep());
        Add(status, "missed deadlines", telemetry.MissedDeadlines);
        Add(status, "garbage collections", GC.CollectionCount(0));
        Add(status, "paused for them (s)", GC.GetTotalPauseDuration().TotalSeconds);
    }

    private (byte Level, string Text) JudgeFilter(bool someWereRelaxed)
    {
        bool someWereLate = Increase("missed", telemetry.MissedDeadlines) > 0;
        bool clockIsPaused = Increase("clock", ports.Now) == 0 && !ports.IsRealTime;
        if (telemetry.Alarm is { } alarm)
        {
            byte level = telemetry.Severity == Severity.Error ? DiagnosticStatus.ERROR : DiagnosticStatus.WARN;
            return (level, alarm.Text);
        }

        if (someWereRelaxed)
        {
            return (DiagnosticStatus.WARN, "some commands missed the condition");
        }

        if (clockIsPaused)
        {
            return (DiagnosticStatus.WARN, "/clock stands still, and so do the timeouts");
        }

        return someWereLate
            ? (DiagnosticStatus.WARN, "some commands came late")
            : (DiagnosticStatus.OK, "commands meet the condition");
    }

    private void DescribeDisturbance(DisturbanceMonitor watched)
    {
        bool alarmBegan = Increase("alarms", watched.Alarms) > 0;
        var verdict = new DisturbanceStatus();
        watched.Describe(verdict);
        string? alarm = null;
        if (verdict.Status == DisturbanceStatus.VIOLATED)
        {
            alarm = verdict.Reason;
        }
        else if (alarmBegan)
        {
            alarm = "the model's errors were beyond the configured disturbance for a moment";
        }

        // The state that is to blame keeps changing while an alarm lasts, and the words with it.
        if (alarmBegan)
        {
            log.Warn(alarm);
        }

        byte level = alarm is null ? DiagnosticStatus.OK : DiagnosticStatus.WARN;
        DiagnosticStatus status = AddStatus("disturbance", level, alarm ?? verdict.Reason);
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
        var (level, text) = JudgeInput(subscription, typeParameter, channel);
        if (level == DiagnosticStatus.ERROR)
        {
            log.Warn(text);
        }

        DiagnosticStatus status = AddStatus(topic, level, text);
        Add(status, "type", subscription.Type.Name);
        Add(status, "rate (Hz)", Increase($"{topic} received", subscription.ReceivedCount) / seconds);
        Add(status, "malformed", subscription.MalformedCount);
        if (channel is not null)
        {
            Add(status, "age (s)", channel.AgeInSeconds);
            Add(status, "rejected", channel.Rejected);
        }
    }

    private (byte Level, string Text) JudgeInput(
        Subscription subscription, string? typeParameter, InputChannel? channel)
    {
        string topic = subscription.Topic;
        bool someWereMalformed = Increase($"{topic} malformed", subscription.MalformedCount) > 0;
        bool someWereRejected = Increase($"{topic} rejected", channel?.Rejected ?? 0) > 0;
        if (FindMismatch(subscription, typeParameter) is { } mismatch)
        {
            return (DiagnosticStatus.ERROR, mismatch);
        }

        if (someWereMalformed)
        {
            return (DiagnosticStatus.ERROR, $"dropped a malformed message on {topic}");
        }

        if (channel is not null && !channel.IsFresh())
        {
            return (DiagnosticStatus.WARN, channel.StaleReason.Text);
        }

        return someWereRejected ? (DiagnosticStatus.WARN, channel!.LastRejection!.Text) : (DiagnosticStatus.OK, "ok");
    }

    private DiagnosticStatus AddStatus(string subject, byte level, string text)
    {
        DiagnosticStatus status = _message.Status.Add();
        status.Name = $"{node.Arguments.FullName[1..]}: {subject}";
        status.HardwareId = node.Arguments.FullName;
        status.Level = level;
        status.Message = text;
        return status;
    }

    /// <summary>By how much a running total has grown since the last report.</summary>
    private double Increase(string name, double total)
    {
        double increase = total - _totals.GetValueOrDefault(name);
        _totals[name] = total;
        return increase;
    }
}
