using RiskCbf.Numerics;

namespace RiskCbf.Stage.ModelErrors;

/// <summary>What to make of states that come about once in each step, but not evenly.</summary>
internal enum Jitter
{
    /// <summary>The plant keeps an even pace, and only the stamps vary: each state is one step on.</summary>
    InStamps,

    /// <summary>The stamps are true, and the plant has moved for as long as they say.</summary>
    InPlant,
}

/// <summary>
/// Turns timed states and commands into the model's errors, <c>w = x⁺ − f(x) − g(x)u</c>, for <c>calibrate</c> and for
/// the running node alike. States that come faster than the steps are thinned out. Between slower ones, the model takes
/// several steps. Each step has the command that is in force at its middle. It allocates only when made.
/// </summary>
internal sealed class OneStepErrors
{
    /// <summary>States that are more steps apart than this say too little about one step.</summary>
    public const int MostSteps = 100;

    // Half-way between the usual interval and one with a message missing.
    private const double GapFactor = 1.5;

    private readonly PredictionError _prediction;
    private readonly CommandHistory _commands;
    private readonly long _period;
    private readonly long _delay;
    private readonly Jitter _jitter;
    private readonly RunningMedian _intervals = new(15);
    private readonly double[] _predicted;

    // The last state that was not thinned out. The newest error ends at it, and the next starts there.
    private readonly double[] _keptState;
    private long _keptTime;
    private long _errorStartTime;
    private long? _lastTime;
    private bool _errorEndsAtKeptState;

    /// <param name="prediction">The model.</param>
    /// <param name="commands">Must hold the commands up to a state's time when that state is added.</param>
    /// <param name="period">The length of a step, in nanoseconds.</param>
    /// <param name="delay">By how many nanoseconds the commands act late.</param>
    /// <param name="jitter">How uneven stamps are read.</param>
    public OneStepErrors(PredictionError prediction, CommandHistory commands, long period, long delay, Jitter jitter)
    {
        _prediction = prediction;
        _commands = commands;
        _period = period;
        _delay = delay;
        _jitter = jitter;
        _keptState = new double[prediction.Model.StateCount];
        _predicted = new double[prediction.Model.StateCount];
        Error = new StepError(prediction.Model.StateCount, prediction.Model.InputCount);

        // So that a gap is known even if it comes first.
        _intervals.Add(period);
    }

    /// <summary>The newest error, for use after <see cref="Add"/> has returned true.</summary>
    public StepError Error { get; }

    /// <summary>The median of the latest intervals between states, in nanoseconds.</summary>
    public long UsualInterval => _intervals.Median;

    /// <summary>How many intervals were left out for being much longer than the usual one.</summary>
    public long Gaps { get; private set; }

    /// <summary>How many states were no later than the one before.</summary>
    public long OutOfOrder { get; private set; }

    /// <summary>How many intervals were left out for want of a command.</summary>
    public long WithoutCommand { get; private set; }

    /// <summary>How many states, or predictions from them, held NaN or infinity.</summary>
    public long NotFinite { get; private set; }

    /// <summary>Takes the next state. Returns whether it completes an <see cref="Error"/>.</summary>
    public bool Add(long time, ReadOnlySpan<double> state)
    {
        state = state[.._keptState.Length];
        if (!Dense.IsFinite(state))
        {
            NotFinite++;
            Reset();
            return false;
        }

        long? interval = time - _lastTime;
        _lastTime = time;
        if (interval <= 0)
        {
            OutOfOrder++;
        }

        if (interval == 0)
        {
            return false;
        }

        if (interval is not > 0 || NoteInterval(interval.Value) == Interval.Gap)
        {
            Keep(time, state);
            _errorEndsAtKeptState = false;
            return false;
        }

        double steps = StepsIn(time - _keptTime);
        if (steps == 0)
        {
            return false;
        }

        _keptState.CopyTo(Error.Start, 0);
        Error.Steps = steps;
        Error.Follows = _errorEndsAtKeptState;
        Error.StoodStill = state.SequenceEqual(_keptState);
        _errorStartTime = _keptTime;
        Keep(time, state);
        _errorEndsAtKeptState = TryCompleteError();
        return _errorEndsAtKeptState;
    }

    /// <summary>Writes the newest error's total and weights as another delay would make them, if it can.</summary>
    public bool TryWithDelay(long otherDelay, StepError error) =>
        TryCompare(otherDelay, error) && Dense.IsFinite(error.Total);

    /// <summary>Makes the next state a first one.</summary>
    public void Reset() => _lastTime = null;

    private void Keep(long time, ReadOnlySpan<double> state)
    {
        _keptTime = time;
        state.CopyTo(_keptState);
    }

    private Interval NoteInterval(long interval)
    {
        _intervals.Add(interval);
        double longest = Math.Min(GapFactor * Math.Max(UsualInterval, _period), (MostSteps + 0.5) * _period);
        if (interval <= longest)
        {
            return Interval.Usual;
        }

        Gaps++;
        return Interval.Gap;
    }

    /// <summary>The steps since the kept state, or zero if a later state will come nearer to a whole one.</summary>
    private double StepsIn(long elapsed)
    {
        double usualSteps = (double)UsualInterval / _period;
        if (_jitter == Jitter.InStamps && usualSteps is > 0.8 and < 1.25)
        {
            return 1;
        }

        double steps = (double)elapsed / _period;
        if (steps < 1 - Math.Min(usualSteps, 1) / 2)
        {
            return 0;
        }

        // An even log stays even, whatever rounding its times have been through.
        double wholeSteps = Math.Round(steps);
        return Math.Abs(steps - wholeSteps) < 0.01 ? wholeSteps : steps;
    }

    private bool TryCompleteError()
    {
        if (!TryCompare(_delay, Error))
        {
            WithoutCommand++;
            return false;
        }

        if (!Dense.IsFinite(Error.Total) || !Dense.IsFinite(Error.VarianceWeight))
        {
            NotFinite++;
            return false;
        }

        return true;
    }

    /// <summary>Compares the kept state with its prediction. Returns false if a command is not known.</summary>
    private bool TryCompare(long delay, StepError error)
    {
        double steps = Error.Steps;
        int pieces = Math.Max((int)Math.Round(steps), 1);
        Error.Start.CopyTo(_predicted, 0);
        Array.Clear(error.Input);
        Array.Clear(error.Allowance);
        for (int piece = 0; piece < pieces; piece++)
        {
            long middle = _errorStartTime + (_keptTime - _errorStartTime) * (2 * piece + 1) / (2 * pieces);
            ReadOnlySpan<double> command = _commands.At(middle - delay);
            if (command.IsEmpty)
            {
                return false;
            }

            _prediction.Predict(_predicted, command, steps / pieces, error.Allowance);
            Dense.AddScaled(error.Input, 1.0 / pieces, command);
        }

        _prediction.Subtract(Error.Start, _predicted, reached: _keptState, error.Total);
        for (int i = 0; i < _keptState.Length; i++)
        {
            error.MeanWeight[i] = _prediction.MeanWeight(i, steps);
            error.VarianceWeight[i] = _prediction.VarianceWeight(i, steps);
        }

        return true;
    }

    private enum Interval
    {
        Usual,
        Gap,
    }
}
