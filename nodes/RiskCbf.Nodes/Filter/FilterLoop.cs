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

    private readonly IPorts _ports;
    private readonly Func<FilterSetup> _current;
    private readonly Func<bool> _isActive;
    private readonly Wiring _wiring;
    private readonly StateHistory _states;
    private readonly InputChannel[] _sensors;
    private readonly InputChannel[] _inputs;
    private readonly CommandSender _publish;
    private readonly double[] _nominal;
    private readonly double[] _fallback;
    private readonly double[] _command;

    // The stamp of the state that the newest nominal command waits for, or zero.
    private long _awaited;
    private long _lastOwnStamp;
    private bool _wasActive = true;

    /// <param name="ports">The topics and the clock.</param>
    /// <param name="current">The parameters in force. It is asked once in each step.</param>
    /// <param name="isActive">While this is false, only the fallback is sent.</param>
    public FilterLoop(IPorts ports, Func<FilterSetup> current, Func<bool> isActive)
    {
        (_ports, _current, _isActive) = (ports, current, isActive);
        FilterSetup setup = current();
        Model model = setup.Model.Model;
        _wiring = setup.Wiring;
        _states = new StateHistory(_wiring.State.Length);
        (_nominal, _fallback, _command) =
            (new double[model.InputCount], new double[model.InputCount], new double[model.InputCount]);
        _publish = _wiring.Command.Advertise(ports, CommandTopic);

        // Subscriptions are served in this order, so a command is judged on whatever arrived with it.
        Guard = setup.Model.CreateGuard();
        State = new InputChannel("state", _wiring.StateTimeout, _wiring.MaxClockSkew, ports);
        Nominal = new InputChannel("command", _wiring.NominalTimeout, _wiring.MaxClockSkew, ports);
        _sensors = [State, .. Guard.Connect(ports, setup)];
        _inputs = [.. _sensors, Nominal];
        bool paired = _wiring.Nominal.NamesItsState;
        _wiring.State.Subscribe(ports, StateTopic, Qos.BestEffort(paired ? 16 : 1), State, OnState);
        _wiring.Nominal.Subscribe(
            ports, NominalTopic, Qos.BestEffort(paired ? 4 : 1), Nominal, model.InputCount, OnNominal);
    }

    /// <summary>Raised for each state that is accepted, before any command is sent for it.</summary>
    public event Action<StateSample>? StateAccepted;

    /// <summary>Raised after each command has been sent. The report is reused.</summary>
    public event Action<StepReport>? Stepped;

    public Guard Guard { get; }

    public InputChannel State { get; }

    public InputChannel Nominal { get; }

    public IReadOnlyList<InputChannel> Inputs => _inputs;

    /// <summary>When the last command stops being one that the filter can vouch for.</summary>
    public long Deadline { get; private set; } = long.MinValue;

    public void Tick()
    {
        if (_ports.Now >= Deadline || _wasActive != _isActive())
        {
            Step(_states.Newest, prompted: false);
        }

        long now = _ports.Now;
        foreach (InputChannel input in _inputs)
        {
            input.NoteAwake(now, Deadline);
        }
    }

    /// <summary>The clock has jumped, so nothing from before can be placed in time.</summary>
    public void Forget()
    {
        _states.Clear();
        Array.ForEach(_inputs, input => input.Forget());
        Guard.Forget();
        (_awaited, _lastOwnStamp, Deadline) = (0, 0, long.MinValue);
    }

    /// <summary>Sends the fallback as the last message.</summary>
    public void Shutdown() => Fall(_current(), _ports.Now, Stopwatch.GetTimestamp(), "the filter is shutting down");

    private void OnState(ReadOnlySpan<double> values, long stamp)
    {
        if (Accept(State, values, stamp))
        {
            StateSample sample = _states.Add(values, stamp, State.Newest);
            Guard.Observe(sample);
            StateAccepted?.Invoke(sample);
            if (_awaited != 0 && stamp >= _awaited)
            {
                _awaited = 0;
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

        values.CopyTo(_nominal);
        bool paired = _wiring.Nominal.NamesItsState && stamp != 0 && _states.Newest is not { Stamp: 0 };
        StateSample? state = paired ? _states.Find(stamp) : null;
        _awaited = paired && state is null && !(_states.Newest?.Stamp > stamp) ? stamp : 0;
        if (_awaited == 0)
        {
            Step(
                state is not null && _ports.Now - state.Time < _wiring.StateTimeout ? state : _states.Newest,
                prompted: true);
        }
    }

    private static bool Accept(InputChannel channel, ReadOnlySpan<double> values, long stamp)
    {
        string? problem = !Dense.IsFinite(values) ? "holds NaN or infinity"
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
        long started = Stopwatch.GetTimestamp(), now = _ports.Now;
        FilterSetup setup = _current();
        _wasActive = _isActive();
        if ((Obstacle(setup, now) ?? Filter(setup, now, started, state!, prompted)) is { } reason)
        {
            Fall(setup, now, started, reason);
        }

        // A controller that runs at dt is late by a little every other time, and should not be talked over for that.
        // An answer to an old state says nothing of the newest, so that is filtered at once.
        Deadline = !prompted ? now + _wiring.Period
            : state?.Time + _wiring.Period + _wiring.Period / 2 <= State.Newest ? now
            : now + _wiring.Period + _wiring.Period / 4;
        foreach (InputChannel input in _inputs)
        {
            Deadline = input.IsFresh(now) ? Math.Min(Deadline, input.Expiry) : Deadline;
        }
    }

    /// <summary>Why no command can be filtered now, or null.</summary>
    private string? Obstacle(FilterSetup setup, long now)
    {
        if (!_wasActive || now == 0 || setup.Filter is null)
        {
            return !_wasActive ? "the filter is inactive"
                : now == 0 ? "no time has come on /clock, and use_sim_time is set"
                : "no usable URDF has come on robot_description";
        }

        foreach (InputChannel sensor in _sensors)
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
        bool leftAlone = setup.Model.WaitsForFirstCommand && Nominal.Accepted == 0;
        if (stopping && (leftAlone || !Guard.TryGetFallback(setup, state, _fallback)))
        {
            return Nominal.Complaint;
        }

        double[] wanted = stopping ? _fallback : _nominal;
        FilterResult result;
        try
        {
            result = Guard.Step(setup, now, state, wanted, _command);
        }
        catch (Exception error)
        {
            return $"internal failure: {error.GetType().Name}: {error.Message}";
        }

        if (result.Status == StepStatus.Fallback || !setup.Range.Contains(_command))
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
        Send(
            setup,
            new StepReport(now, started, result, state, wanted, _command, stopping),
            answered,
            prompted && !stopping);
        return null;
    }

    private void Fall(FilterSetup setup, long now, long started, string reason)
    {
        StateSample? state = State.IsFresh(now) ? _states.Newest : null;
        bool known = Guard.TryGetFallback(setup, state, _command);
        setup.Range.Clamp(_command, _command);
        var result = FilterResult.Fallback(new Reason(Severity.Warning, reason));
        var report = new StepReport(
            now, started, result, state, Nominal.IsFresh(now) ? _nominal : [], known ? _command : [], true);
        Send(setup, report, answered: 0, prompted: false);
    }

    private void Send(FilterSetup setup, StepReport report, long answered, bool prompted)
    {
        double seconds = (Stopwatch.GetTimestamp() - report.Started) / (double)Stopwatch.Frequency;
        bool sent = report.Command.Length > 0 && Guard.Release(setup, report.Time, report.Command, report.Stopping);

        // Drive controllers discard a command whose stamp is zero or stands still.
        long stamp = answered != 0 && _wiring.Command.NamesItsState
            ? answered
            : _lastOwnStamp = Math.Max(report.Time, _lastOwnStamp + 1);
        if (sent)
        {
            _publish(report.Command, stamp, prompted);
        }

        Stepped?.Invoke(report with { Stamp = stamp, Sent = sent, Prompted = prompted, Seconds = seconds });
    }
}
