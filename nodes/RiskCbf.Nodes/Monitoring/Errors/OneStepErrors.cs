using RiskCbf.Numerics;

namespace RiskCbf.Nodes.Monitoring.Errors;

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
/// <param name="motion">The model.</param>
/// <param name="commands">Must hold the commands up to a state's time when that state is added.</param>
/// <param name="dt">The length of a step, in nanoseconds.</param>
/// <param name="delay">By how many nanoseconds the commands act late.</param>
/// <param name="jitter">How uneven stamps are read.</param>
internal sealed class OneStepErrors(Motion motion, CommandHistory commands, long dt, long delay, Jitter jitter)
{
    /// <summary>States that are more steps apart than this say too little about one step.</summary>
    public const int MostSteps = 100;

    // Half-way between the usual interval and one with a message missing.
    private const double GapFactor = 1.5;

    private readonly long _period = dt;
    private readonly double[] _start = new double[motion.Model.StateCount];
    private readonly double[] _predicted = new double[motion.Model.StateCount];

    // The latest intervals between states. It starts with dt in it, so that a gap is known even if it comes first.
    private readonly long[] _intervals = [dt, .. new long[14]];
    private long _intervalCount = 1;
    private (long From, long To) _span;
    private long _startTime;
    private long? _lastTime;
    private bool _follows;

    /// <summary>The newest error, for use after <see cref="Add"/> has returned true.</summary>
    public StepError Error { get; } = new(motion.Model.StateCount, motion.Model.InputCount);

    /// <summary>The median of the latest intervals between states, in nanoseconds.</summary>
    public long UsualInterval { get; private set; } = dt;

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
        state = state[.._start.Length];
        if (!Dense.IsFinite(state))
        {
            NotFinite++;
            Forget();
            return false;
        }

        long? interval = time - _lastTime;
        _lastTime = time;
        OutOfOrder += interval <= 0 ? 1 : 0;
        if (interval == 0)
        {
            return false;
        }

        bool joined = interval > 0 && !IsGap(interval.Value);
        double steps = joined ? StepsIn(time - _startTime) : 0;
        if (joined && steps == 0)
        {
            return false;
        }

        _start.CopyTo(Error.Start, 0);
        (Error.Steps, Error.Follows, Error.StoodStill) = (steps, _follows, state.SequenceEqual(_start));
        (_span, _startTime) = ((_startTime, time), time);
        state.CopyTo(_start);
        bool commanded = joined && Compare(delay, Error);
        _follows = commanded && Dense.IsFinite(Error.Total) && Dense.IsFinite(Error.VarianceWeight);
        WithoutCommand += joined && !commanded ? 1 : 0;
        NotFinite += commanded && !_follows ? 1 : 0;
        return _follows;
    }

    /// <summary>Writes the newest error's total and weights as another delay would make them, if it can.</summary>
    public bool TryWithDelay(long otherDelay, StepError error) =>
        Compare(otherDelay, error) && Dense.IsFinite(error.Total);

    /// <summary>Makes the next state a first one.</summary>
    public void Forget() => _lastTime = null;

    private bool IsGap(long interval)
    {
        _intervals[_intervalCount++ % _intervals.Length] = interval;
        Span<long> sorted = stackalloc long[(int)Math.Min(_intervalCount, _intervals.Length)];

        // An insertion sort, since Span.Sort allocates when it is compiled ahead of time.
        for (int count = 0; count < sorted.Length; count++)
        {
            int place = count;
            for (; place > 0 && sorted[place - 1] > _intervals[count]; place--)
            {
                sorted[place] = sorted[place - 1];
            }

            sorted[place] = _intervals[count];
        }

        UsualInterval = sorted[(sorted.Length - 1) / 2];
        bool gap = interval > Math.Min(GapFactor * Math.Max(UsualInterval, _period), (MostSteps + 0.5) * _period);
        Gaps += gap ? 1 : 0;
        return gap;
    }

    /// <summary>The steps since the start, or zero if a later state will come nearer to a whole one.</summary>
    private double StepsIn(long elapsed)
    {
        double usual = (double)UsualInterval / _period, steps = (double)elapsed / _period;
        if (jitter == Jitter.InStamps && usual is > 0.8 and < 1.25)
        {
            return 1;
        }

        // An even log stays even, whatever rounding its times have been through.
        return steps < 1 - Math.Min(usual, 1) / 2 ? 0
            : Math.Abs(steps - Math.Round(steps)) < 0.01 ? Math.Round(steps)
            : steps;
    }

    /// <summary>Returns false if a command is not known.</summary>
    private bool Compare(long lateness, StepError error)
    {
        double steps = Error.Steps;
        int pieces = Math.Max((int)Math.Round(steps), 1);
        Error.Start.CopyTo(_predicted, 0);
        Array.Clear(error.Input);
        Array.Clear(error.Allowance);
        for (int piece = 0; piece < pieces; piece++)
        {
            long middle = _span.From + (_span.To - _span.From) * (2 * piece + 1) / (2 * pieces);
            ReadOnlySpan<double> command = commands.At(middle - lateness);
            if (command.IsEmpty)
            {
                return false;
            }

            motion.Advance(_predicted, command, steps / pieces, error.Allowance);
            Dense.AddScaled(error.Input, 1.0 / pieces, command);
        }

        motion.Subtract(Error.Start, _predicted, reached: _start, error.Total);
        for (int i = 0; i < _start.Length; i++)
        {
            (error.MeanWeight[i], error.VarianceWeight[i]) =
                (motion.MeanWeight(i, steps), motion.VarianceWeight(i, steps));
        }

        return true;
    }
}
