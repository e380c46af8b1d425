using System.Diagnostics;
using RiskCbf.Nodes.Adapters;
using RiskCbf.Nodes.Setup;
using RiskCbf.Numerics;

namespace RiskCbf.Nodes.Filter;

/// <summary>
/// Decides when to send what: it pairs commands with states, repeats, times out and falls back. It has no thread and
/// no transport, so the node and <c>replay</c> run the same one. Its owner calls <see cref="Tick"/> after messages,
/// and at <see cref="Deadline"/> at the latest.
/// </summary>
internal sealed class FilterLoop
{
    public const string StateTopic = "state";
    public const string NominalTopic = "nominal_command";
    public const string CommandTopic = "command";

    private readonly IPorts ports;
    private readonly Func<FilterSetup> current;
    private readonly Func<bool> isActive;
    private readonly Wiring wiring;
    private readonly StateHistory states;
    private readonly InputChannel[] sensors;
    private readonly InputChannel[] inputs;
    private readonly CommandSender publish;
    private readonly double[] nominal;
    private readonly double[] fallback;
    private readonly double[] command;

    // The stamp of the state that the newest nominal command waits for, or zero.
    private long awaited;
    private long lastOwnStamp;
    private long lastTick = long.MaxValue;
    private bool wasActive = true;

    /// <param name="ports">The topics and the clock.</param>
    /// <param name="current">The parameters in force. It is asked once in each step.</param>
    /// <param name="isActive">While this is false, only the fallback is sent.</param>
    public FilterLoop(IPorts ports, Func<FilterSetup> current, Func<bool> isActive)
    {
        (this.ports, this.current, this.isActive) = (ports, current, isActive);
        FilterSetup setup = current();
        Model model = setup.Model.Model;
        wiring = setup.Wiring;
        states = new StateHistory(wiring.State.Length);
        (nominal, fallback, command) = (new double[model.InputCount], new double[model.InputCount], new double[model.InputCount]);
        publish = wiring.Command.Advertise(ports, CommandTopic);

        // Subscriptions are served in this order, so a command is judged on whatever arrived with it.
        Guard = setup.Model.CreateGuard();
        State = new InputChannel("state", wiring.StateTimeout, wiring.MaxClockSkew, ports);
        Nominal = new InputChannel("command", wiring.NominalTimeout, wiring.MaxClockSkew, ports);
        sensors = [State, .. Guard.Connect(ports, setup)];
        inputs = [.. sensors, Nominal];
        bool paired = wiring.Nominal.NamesItsState;
        wiring.State.Subscribe(ports, StateTopic, Qos.BestEffort(paired ? 16 : 1), State, OnState);
        wiring.Nominal.Subscribe(ports, NominalTopic, Qos.BestEffort(paired ? 4 : 1), Nominal, model.InputCount, OnNominal);
    }

    /// <summary>Raised for each state that is accepted, before any command is sent for it.</summary>
    public event Action<StateSample>? StateAccepted;

    /// <summary>Raised after each command has been sent. The report is reused.</summary>
    public event Action<StepReport>? Stepped;

    public Guard Guard { get; }

    public InputChannel State { get; }

    public InputChannel Nominal { get; }

    public IReadOnlyList<InputChannel> Inputs => inputs;

    /// <summary>When the last command stops being one that the filter can vouch for.</summary>
    public long Deadline { get; private set; } = long.MinValue;

    public void Tick()
    {
        lastTick = ports.Now;
        if (lastTick >= Deadline || wasActive != isActive())
        {
            Step(states.Newest, prompted: false);
        }
    }

    /// <summary>The clock has jumped, so nothing from before can be placed in time.</summary>
    public void Forget()
    {
        states.Clear();
        Array.ForEach(inputs, input => input.Forget());
        Guard.Forget();
        (awaited, lastOwnStamp, Deadline) = (0, 0, long.MinValue);
    }

    /// <summary>Sends the fallback as the last message.</summary>
    public void Shutdown() => Fall(current(), ports.Now, Stopwatch.GetTimestamp(), "the filter is shutting down");

    private void OnState(ReadOnlySpan<double> values, long stamp)
    {
        if (Accept(State, values, stamp))
        {
            StateSample sample = states.Add(values, stamp, State.Newest);
            Guard.Observe(sample);
            StateAccepted?.Invoke(sample);
            if (awaited != 0 && stamp >= awaited)
            {
                awaited = 0;
                Step(sample, prompted: true);
            }
        }
    }

    private void OnNominal(ReadOnlySpan<double> values, long stamp)
    {
        if (!Accept(Nominal, values, stamp))
        {
            return;
        }

        values.CopyTo(nominal);
        bool paired = wiring.Nominal.NamesItsState && stamp != 0 && states.Newest is not { Stamp: 0 };
        StateSample? state = paired ? states.Find(stamp) : null;
        awaited = paired && state is null && !(states.Newest?.Stamp > stamp) ? stamp : 0;
        if (awaited == 0)
        {
            Step(state is not null && ports.Now - state.Time < wiring.StateTimeout ? state : states.Newest, prompted: true);
        }
    }

    private bool Accept(InputChannel channel, ReadOnlySpan<double> values, long stamp)
    {
        // If this process was frozen, a message without a stamp may have waited for all that time.
        long timeout = channel == State ? wiring.StateTimeout : wiring.NominalTimeout;
        string? problem = !Dense.IsFinite(values) ? "holds NaN or infinity"
            : stamp == 0 && !ports.UsesSimTime && ports.Now - timeout - 2 * wiring.Period > lastTick
                ? "has no stamp, and came while the filter was held up for longer than its timeout"
            : channel.IsOvertaken(stamp) ? "is older than the one before it"
            : null;
        if (problem is not null)
        {
            channel.Reject(problem);
        }

        return problem is null && channel.TryAccept(stamp);
    }

    private void Step(StateSample? state, bool prompted)
    {
        long started = Stopwatch.GetTimestamp(), now = ports.Now;
        FilterSetup setup = current();
        wasActive = isActive();
        if ((Obstacle(setup, now) ?? Filter(setup, now, started, state!, prompted)) is { } reason)
        {
            Fall(setup, now, started, reason);
        }

        // A controller that runs at dt is late by a little every other time, and should not be talked over for that.
        // An answer to an old state says nothing of the newest, so that is filtered at once.
        Deadline = !prompted ? now + wiring.Period
            : state?.Time + wiring.Period + wiring.Period / 2 <= State.Newest ? now
            : now + wiring.Period + wiring.Period / 4;
        foreach (InputChannel input in inputs)
        {
            Deadline = input.IsFresh(now) ? Math.Min(Deadline, input.Expiry) : Deadline;
        }
    }

    /// <summary>Why no command can be filtered now, or null.</summary>
    private string? Obstacle(FilterSetup setup, long now)
    {
        if (!wasActive || now == 0 || setup.Filter is null)
        {
            return !wasActive ? "the filter is inactive"
                : now == 0 ? "no time has come on /clock, and use_sim_time is set"
                : "no usable URDF has come on robot_description";
        }

        foreach (InputChannel sensor in sensors)
        {
            if (!sensor.IsFresh(now))
            {
                return sensor.Complaint;
            }
        }

        return null;
    }

    /// <summary>Filters and sends. Returns why it could not, or null.</summary>
    private string? Filter(FilterSetup setup, long now, long started, StateSample state, bool prompted)
    {
        bool stopping = !Nominal.IsFresh(now);
        if (stopping && !Guard.TryGetFallback(setup, state, fallback))
        {
            return Nominal.Complaint;
        }

        double[] wanted = stopping ? fallback : nominal;
        FilterResult result;
        try
        {
            result = Guard.Step(setup, now, state, wanted, command);
        }
        catch (Exception error)
        {
            return $"internal failure: {error.GetType().Name}: {error.Message}";
        }

        if (result.Status == StepStatus.Fallback || !setup.Range.Contains(command))
        {
            return result.Status == StepStatus.Fallback ? result.Reason : "internal failure: a command left its limits";
        }

        if (stopping)
        {
            StepStatus status = result.Status == StepStatus.Unchanged ? StepStatus.Fallback : result.Status;
            result = result with { Status = status, Reason = Nominal.Complaint };
        }

        // Saying a state's stamp again unasked would look like a frozen clock.
        long answered = prompted || !state.Answered ? state.Stamp : 0;
        state.Answered = true;
        Send(setup, new StepReport(now, started, result, state, wanted, command, stopping), answered, prompted && !stopping);
        return null;
    }

    private void Fall(FilterSetup setup, long now, long started, string reason)
    {
        StateSample? state = State.IsFresh(now) ? states.Newest : null;
        bool known = Guard.TryGetFallback(setup, state, command);
        setup.Range.Clamp(command, command);
        var result = FilterResult.Fallback(reason);
        var report = new StepReport(now, started, result, state, Nominal.IsFresh(now) ? nominal : [], known ? command : [], true);
        Send(setup, report, answered: 0, prompted: false);
    }

    private void Send(FilterSetup setup, StepReport report, long answered, bool prompted)
    {
        double seconds = (Stopwatch.GetTimestamp() - report.Started) / (double)Stopwatch.Frequency;
        bool sent = report.Command.Length > 0 && Guard.Release(setup, report.Time, report.Command, report.Stopping);

        // Drive controllers discard a command whose stamp is zero or stands still.
        long stamp = answered != 0 && wiring.Command.NamesItsState
            ? answered
            : lastOwnStamp = Math.Max(report.Time, lastOwnStamp + 1);
        if (sent)
        {
            publish(report.Command, stamp, prompted);
        }

        Stepped?.Invoke(report with { Stamp = stamp, Sent = sent, Prompted = prompted, Seconds = seconds });
    }
}
