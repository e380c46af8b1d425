using System.Runtime.CompilerServices;
using RiskCbf.Numerics;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Monitoring;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Stage;

/// <summary>
/// The safety filter between its topics. It decides when to publish what: it pairs commands with states, repeats,
/// times out and stops the robot. It has no thread, transport or clock of its own, so the node, <c>replay</c>,
/// <c>simulate</c> and <c>stream</c> all run this one. Its owner calls <see cref="Tick"/> after messages, and at
/// <see cref="Deadline"/> at the latest.
/// </summary>
internal sealed class SafetyStage
{
    private readonly IPorts _ports;
    private readonly Func<FilterSetup> _currentSetup;
    private readonly Func<bool> _isActive;
    private readonly TopicSettings _topics;
    private readonly StateHistory _states;
    private readonly StalledClockDetector _clock;
    private readonly InputChannel[] _sensors;
    private readonly InputChannel[] _inputs;
    private readonly CommandPublisher _publish;
    private readonly double[] _nominal;
    private readonly double[] _stop;
    private readonly double[] _command;
    private string _nominalFrame = "";

    // The stamp of the state that the newest nominal command waits for, or zero.
    private long _awaitedStamp;
    private long _lastOwnStamp;

    // Until when a stop that came with a bad stamp stands in for the nominal command.
    private long _requestedStopEnd = long.MinValue;
    private bool _wasActive = true;
    private bool _clockWasStalled;
    private StepReport _lastStep;

    /// <param name="ports">The topics and the clock.</param>
    /// <param name="currentSetup">The parameters in force.</param>
    /// <param name="isActive">While this is false, the robot is only stopped.</param>
    public SafetyStage(IPorts ports, Func<FilterSetup> currentSetup, Func<bool> isActive)
    {
        _ports = ports;
        _currentSetup = currentSetup;
        _isActive = isActive;
        FilterSetup setup = currentSetup();
        _topics = setup.Topics;
        _states = new StateHistory(setup.StateLength, _topics.State.CovarianceLength);
        _clock = new StalledClockDetector(ports, Math.Min(_topics.StateTimeout, _topics.NominalTimeout));
        _nominal = new double[setup.Model.InputCount];
        _stop = new double[setup.Model.InputCount];
        _command = new double[setup.Model.InputCount];
        _publish = _topics.Command.Advertise(ports, TopicNames.Command);
        Adaptation = setup.Options.Estimator is null ? null : new Adaptation(setup);

        // Subscriptions are served in this order, so a command is judged on whatever arrived with it.
        Memory = setup.Robot.CreateMemory(new MemoryContext(ports, _topics, () => currentSetup().Robot));
        State = _topics.CreateStateChannel(ports);
        Nominal = _topics.CreateNominalChannel(ports);
        bool paired = _topics.Nominal.HasStateStamp;
        _topics.State.Subscribe(State, Qos.BestEffort(paired ? 16 : 1), ReceiveState);
        _topics.Nominal.Subscribe(Nominal, Qos.BestEffort(paired ? 4 : 1), ReceiveNominal);
        _sensors = [State, .. Memory.Sensors];
        _inputs = [.. _sensors, Nominal];

        // Otherwise the first step that needs one of these texts would allocate them.
        RuntimeHelpers.RunClassConstructor(typeof(Reason).TypeHandle);
        RuntimeHelpers.RunClassConstructor(typeof(FallbackReason).TypeHandle);
        RuntimeHelpers.RunClassConstructor(typeof(MessageFault).TypeHandle);
    }

    /// <summary>Raised for each state that is accepted, before any command is published for it.</summary>
    public event Action<StateSample>? StateAccepted;

    /// <summary>Raised at the end of each step.</summary>
    public event Action<StepReport>? Stepped;

    public IRobotMemory Memory { get; }

    /// <summary>Null unless <c>disturbance.adapt</c> is set.</summary>
    public Adaptation? Adaptation { get; }

    public Bypass Bypass { get; } = new();

    public InputChannel State { get; }

    public InputChannel Nominal { get; }

    /// <summary>The state, the robot's sensors and the nominal command.</summary>
    public IReadOnlyList<InputChannel> Inputs => _inputs;

    public ref readonly StepReport LastStep => ref _lastStep;

    /// <summary>When the last command runs out, and the next step is due.</summary>
    public long Deadline { get; private set; } = long.MinValue;

    /// <summary>Makes a step if one is due.</summary>
    public void Tick()
    {
        Memory.Update();
        if (_ports.Now >= Deadline || _wasActive != _isActive() || _clockWasStalled != _clock.IsStalled)
        {
            Step(_states.Newest, prompted: false);
        }

        long now = _ports.Now;
        foreach (InputChannel input in _inputs)
        {
            input.NoteWakeUp(now, Deadline);
        }
    }

    /// <summary>Drops all that is tied to the clock. After a jump, nothing from before can be placed in time.</summary>
    public void Reset()
    {
        _states.Clear();
        foreach (InputChannel input in _inputs)
        {
            input.Reset();
        }

        Memory.Reset();
        Adaptation?.Reset();
        Bypass.End();
        _clock.Reset();
        _requestedStopEnd = long.MinValue;
        _awaitedStamp = 0;
        _lastOwnStamp = 0;
        Deadline = long.MinValue;
    }

    /// <summary>Publishes the robot's stop, unfiltered.</summary>
    public void Stop(Reason reason) => PublishStop(BeginStep(), reason);

    /// <summary>Takes a state from its adapter.</summary>
    public void ReceiveState(Reading reading)
    {
        if (Memory.Doubt(reading) is { } doubt)
        {
            State.Reject(doubt);
            return;
        }

        if (!State.TryAccept(reading))
        {
            return;
        }

        StateSample state = _states.Add(reading, State.Newest);
        Memory.Observe(state);
        Adaptation?.Observe(state);
        StateAccepted?.Invoke(state);
        if (_awaitedStamp != 0 && reading.Stamp >= _awaitedStamp)
        {
            _awaitedStamp = 0;
            Step(state, prompted: true);
        }
    }

    /// <summary>Takes a nominal command from its adapter, and answers it unless its state is still to come.</summary>
    public void ReceiveNominal(Reading reading)
    {
        _clock.NoteCommand();
        if (_currentSetup().IsStop(reading.Values) && Nominal.IsBadStamp(reading.Stamp))
        {
            // Its values are not used. The robot's own stop is, so that zeros never send an arm to zero.
            _requestedStopEnd = _ports.Now + _topics.NominalTimeout;
            _awaitedStamp = 0;
            Step(_states.Newest, prompted: false);
            return;
        }

        if (Nominal.TryAccept(reading))
        {
            TakeNominal(reading);
        }
        else if (_clock.IsStalled)
        {
            // Nothing else repeats the stop while time stands still.
            Step(_states.Newest, prompted: false);
        }
    }

    private void TakeNominal(Reading reading)
    {
        _requestedStopEnd = long.MinValue;
        reading.Values.CopyTo(_nominal);
        _nominalFrame = reading.Frame;
        _awaitedStamp = 0;
        StateSample? newest = _states.Newest;
        bool namesItsState = reading.Stamp != 0 && _topics.Nominal.HasStateStamp && newest is not { Stamp: 0 };
        if (!namesItsState)
        {
            Step(newest, prompted: true);
            return;
        }

        StateSample? named = _states.Find(reading.Stamp);
        if (named is null && (newest is null || newest.Stamp < reading.Stamp))
        {
            _awaitedStamp = reading.Stamp;
            return;
        }

        bool namedIsFresh = named is not null && _ports.Now - named.Time < _topics.StateTimeout;
        Step(namedIsFresh ? named : newest, prompted: true);
    }

    private StepContext BeginStep()
    {
        long now = _ports.Now;
        return new StepContext(_currentSetup(), now, _ports.SteadyTime, Bypass.IsRunning(now));
    }

    /// <param name="state">The state to filter on.</param>
    /// <param name="prompted">Whether the step answers a nominal command.</param>
    private void Step(StateSample? state, bool prompted)
    {
        Memory.Update();
        StepContext step = BeginStep();
        Adaptation?.Follow(step.Setup);
        _wasActive = _isActive();
        _clockWasStalled = _clock.IsStalled;
        Reason? failure = WhyNotReady(step) ?? FilterAndPublish(step, state!, prompted);
        if (failure is not null)
        {
            PublishStop(step, failure);
        }

        Deadline = NextStepTime(step.Now, state, prompted);
        foreach (InputChannel input in _inputs)
        {
            if (input.IsFresh(step.Now))
            {
                Deadline = Math.Min(Deadline, input.Expiry);
            }
        }
    }

    private long NextStepTime(long now, StateSample? state, bool prompted)
    {
        long period = _topics.Period;
        if (!prompted)
        {
            return now + period;
        }

        // An answer to an old state says nothing of the newest, so that is filtered at once.
        if (state is not null && state.Time + period + period / 2 <= State.Newest)
        {
            return now;
        }

        // A controller that runs at dt is a little late every other time, and should not be talked over for that.
        return now + period + period / 4;
    }

    private Reason? WhyNotReady(in StepContext step)
    {
        if (!_wasActive)
        {
            Bypass.End();
            return FallbackReason.Inactive;
        }

        if (step.Now == 0)
        {
            return FallbackReason.NoClock;
        }

        if (_clockWasStalled)
        {
            return FallbackReason.ClockStalled;
        }

        if (step.Setup.LacksRobotDescription)
        {
            return FallbackReason.NoRobotDescription;
        }

        foreach (InputChannel sensor in _sensors)
        {
            bool isNeeded = sensor == State || !step.IsBypassed;
            if (isNeeded && !sensor.IsFresh(step.Now))
            {
                return sensor.StaleReason;
            }
        }

        return null;
    }

    private Reason? WhyNoNominal(long now)
    {
        if (now < _requestedStopEnd)
        {
            return FallbackReason.StopRequested;
        }

        return Nominal.IsFresh(now) ? null : Nominal.StaleReason;
    }

    /// <summary>
    /// Filters the nominal command, or the robot's stop if the controller is silent. Returns why it could not, or null.
    /// </summary>
    private Reason? FilterAndPublish(in StepContext step, StateSample state, bool prompted)
    {
        Reason? stopReason = WhyNoNominal(step.Now);
        bool stopping = stopReason is not null;
        if (stopping && (step.IsBypassed || !step.Setup.Robot.Stop(Memory, state, _stop)))
        {
            return stopReason;
        }

        double[] nominal = stopping ? _stop : _nominal;
        FilterResult result = step.Filter(_command, new FilterInput
        {
            Now = step.Now,
            Memory = Memory,
            State = state,
            Nominal = nominal,
            NominalFrame = _nominalFrame,
            StopReason = stopReason,
            HasBeenCommanded = Nominal.Accepted > 0,
        });
        if (result.Status == StepStatus.Fallback)
        {
            return result.Cause;
        }

        Severity severity = result.Cause?.Severity ?? Severity.Info;
        if (stopReason is not null)
        {
            StepStatus status = result.Status == StepStatus.Unchanged ? StepStatus.Fallback : result.Status;
            result = result with { Status = status, Cause = stopReason };
            severity = severity > stopReason.Severity ? severity : stopReason.Severity;
        }

        // Repeating a state's stamp unasked would look like a frozen clock.
        bool usesStateStamp = _topics.Command.HasStateStamp && state.Stamp != 0 && (prompted || !state.Answered);
        state.Answered = true;
        Publish(step, new StepReport
        {
            Result = result,
            Severity = severity,
            State = state,
            Nominal = nominal,
            Command = _command,
            Stopping = stopping,
            Prompted = prompted && !stopping,
            Stamp = usesStateStamp ? state.Stamp : NextOwnStamp(step.Now),
        });
        return null;
    }

    private void PublishStop(in StepContext step, Reason reason)
    {
        StateSample? state = State.IsFresh(step.Now) ? _states.Newest : null;
        bool hasStop = step.Setup.Robot.Stop(Memory, state, _command);
        step.Setup.InputLimits.Clamp(_command, _command);
        Publish(step, new StepReport
        {
            Result = FilterResult.Fallback(reason),
            Severity = reason.Severity,
            State = state,
            Nominal = WhyNoNominal(step.Now) is null ? _nominal : [],
            Command = hasStop ? _command : [],
            Stopping = true,
            Stamp = NextOwnStamp(step.Now),
        });
    }

    /// <summary>Drive controllers discard a command whose stamp is zero or stands still.</summary>
    private long NextOwnStamp(long now)
    {
        _lastOwnStamp = Math.Max(now, _lastOwnStamp + 1);
        return _lastOwnStamp;
    }

    private void Publish(in StepContext step, in StepReport report)
    {
        double seconds = Nanoseconds.ToSeconds(_ports.SteadyTime - step.SteadyStart);
        bool sent = report.Command.Length > 0 && Memory.BeforePublish(step.Now, report.Command, report.Stopping);
        if (sent)
        {
            _publish(new Reading(report.Command, report.Stamp, Memory.CommandFrame), report.Prompted);
        }

        _lastStep = report with { Time = step.Now, Sent = sent, Seconds = seconds };
        Adaptation?.Observe(_lastStep);
        Stepped?.Invoke(_lastStep);
    }
}
