using RiskCbf.Numerics;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate.Response;

/// <summary>A command from some second on. Its values are null if nobody knows what the robot then follows.</summary>
internal readonly record struct TimedCommand(double Time, double[]? Values);

/// <summary>How far the robot went between two states, for each element of its prediction error.</summary>
internal readonly record struct Move(double Start, double End, double[] Distances);

/// <summary>An unbroken stretch of driving, with the commands that may have acted in it.</summary>
internal sealed record Stretch(TimedCommand[] Commands, Move[] Moves);

/// <summary>
/// Gathers the stretches of a log in which the command changes. Of a long log it keeps every second, fourth or eighth
/// one, so that its memory and the time of a fit stay bounded.
/// </summary>
/// <param name="prediction">Says how far the robot has gone between two states.</param>
/// <param name="period">The length of a step, in nanoseconds. Faster states are thinned out.</param>
/// <param name="commandLifetime">For how many nanoseconds the robot is believed to follow a command.</param>
internal sealed class DrivingLog(PredictionError prediction, long period, long commandLifetime)
{
    /// <summary>In seconds.</summary>
    public const double LongestDelay = 2;

    private const double LongestMove = 1.5;
    private const int MovesInStretch = 500;
    private const int MostMoves = 8000;

    private readonly List<TimedCommand> _commands = [];
    private readonly List<Move> _moves = [];
    private List<Stretch> _stretches = [];
    private long _stretchesSeen;
    private long _stride = 1;
    private long? _origin;
    private double[]? _lastState;
    private double _lastTime;

    public void AddCommand(long nanoseconds, double[] values)
    {
        double time = SecondsAt(nanoseconds);
        if (time < _lastTime - LongestMove)
        {
            Restart();
        }

        // This also removes the expiry of the command before, if that is still to come.
        while (_commands is [.., var last] && last.Time >= time)
        {
            _commands.RemoveAt(_commands.Count - 1);
        }

        bool repeats = _commands is [.., { Values: { } before }] && before.AsSpan().SequenceEqual(values);
        if (!repeats)
        {
            _commands.Add(new TimedCommand(time, Dense.IsFinite(values) ? [.. values] : null));
        }

        _commands.Add(new TimedCommand(time + Nanoseconds.ToSeconds(commandLifetime), null));
    }

    public void AddState(long nanoseconds, double[] state)
    {
        double time = SecondsAt(nanoseconds);
        double elapsed = time - _lastTime;
        if (!Dense.IsFinite(state))
        {
            return;
        }

        if (_lastState is not null && Math.Abs(elapsed) > LongestMove)
        {
            EndStretch();
        }
        else if (_lastState is not null)
        {
            if (elapsed < 0.75 * Nanoseconds.ToSeconds(period))
            {
                return;
            }

            // The error of predicting no motion is the motion.
            var distances = new double[state.Length];
            prediction.Subtract(_lastState, predicted: _lastState, reached: state, distances);
            _moves.Add(new Move(_lastTime, time, distances));
        }

        _lastState = [.. state];
        _lastTime = time;
        if (_moves.Count == MovesInStretch)
        {
            EndStretch();
        }
    }

    public IReadOnlyList<Stretch> Finish()
    {
        EndStretch();
        return _stretches;
    }

    private double SecondsAt(long nanoseconds)
    {
        _origin ??= nanoseconds;
        return Nanoseconds.ToSeconds(nanoseconds - _origin.Value);
    }

    /// <summary>The clock has jumped back, as when a simulation is reset.</summary>
    private void Restart()
    {
        EndStretch();
        _commands.Clear();
        _lastState = null;
        _lastTime = double.NegativeInfinity;
    }

    private void EndStretch()
    {
        bool commandChanges = _moves is [var first, ..] && _commands.Any(
            command => command.Values is not null && command.Time > first.Start - LongestDelay);
        if (commandChanges)
        {
            Keep(new Stretch([.. _commands], [.. _moves]));
        }

        _moves.Clear();
        int oldestNeeded = _commands.FindLastIndex(command => command.Time <= _lastTime - LongestDelay);
        _commands.RemoveRange(0, Math.Max(oldestNeeded, 0));
    }

    private void Keep(Stretch stretch)
    {
        if (_stretchesSeen % _stride == 0)
        {
            _stretches.Add(stretch);
        }

        _stretchesSeen++;
        if (_stretches.Sum(each => each.Moves.Length) > MostMoves)
        {
            _stretches = [.. _stretches.Where((_, index) => index % 2 == 0)];
            _stride *= 2;
        }
    }
}
