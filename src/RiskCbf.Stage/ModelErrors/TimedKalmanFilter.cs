using RiskCbf.Stage.Adapters;

namespace RiskCbf.Stage.ModelErrors;

/// <summary>
/// Runs a Kalman filter on measurements and commands that come at any times, in nanoseconds. Between two measurements
/// the model takes about as many steps as fit, each with the command in force at its middle. It allocates nothing.
/// </summary>
internal sealed class TimedKalmanFilter
{
    // After a silence of this many steps, the old estimate is not worth the work of predicting it.
    private const int MostSteps = 1000;

    private readonly CommandHistory _commands;
    private readonly long _period;
    private readonly double[] _noCommand;
    private readonly double[] _noise;
    private double[] _statedNoise;
    private long _time;

    public TimedKalmanFilter(KalmanFilter filter, FilterOptions options, TopicSettings topics)
    {
        Filter = filter;
        _commands = new CommandHistory(options.Model.InputCount, topics.CommandLifetime);
        _period = topics.Period;
        _noCommand = new double[options.Model.InputCount];
        _statedNoise = options.Measurement!.Covariance;
        _noise = new double[_statedNoise.Length];
        filter.Reset();
    }

    /// <summary>It holds the estimate at the time of the last measurement.</summary>
    public KalmanFilter Filter { get; private set; }

    /// <summary>A change of a parameter brings a new filter, which takes over the estimate.</summary>
    public void ContinueWith(KalmanFilter filter, FilterOptions options)
    {
        if (!ReferenceEquals(filter, Filter))
        {
            filter.CopyFrom(Filter);
            Filter = filter;
            _statedNoise = options.Measurement!.Covariance;
        }
    }

    public void Command(long time, ReadOnlySpan<double> command) => _commands.Add(time, command);

    /// <summary>Whether it is known what the plant was told from the last measurement until this time.</summary>
    public bool KnowsCommandsUntil(long time) => time >= _time && !_commands.At(_time + (time - _time) / 2).IsEmpty;

    /// <summary>Takes in a measurement. Returns false if it only repeats the last one's time.</summary>
    /// <param name="time">When it held.</param>
    /// <param name="isStamped">False if that is only when it arrived, and so is uneven.</param>
    /// <param name="values">The measured values, and possibly more.</param>
    /// <param name="covariance">The message's own, or empty. No variance counts for less than the stated one.</param>
    public bool Measure(long time, bool isStamped, ReadOnlySpan<double> values, ReadOnlySpan<double> covariance)
    {
        double steps = (double)(time - _time) / _period;
        if (Filter.Updates > 0 && steps <= 0)
        {
            return false;
        }

        if (steps > MostSteps)
        {
            Filter.Reset();
        }

        bool isWhole = Math.Abs(steps - Math.Round(steps)) < (isStamped ? 0.01 : 0.5) && steps > 0.5;
        if (Filter.Updates > 0)
        {
            Predict(Filter, time, isWhole ? Math.Round(steps) : steps);
        }

        _time = time;
        int count = Filter.ValueCount;
        (covariance.IsEmpty ? _statedNoise : covariance).CopyTo(_noise);
        for (int k = 0; k < _noise.Length; k += count + 1)
        {
            _noise[k] = Math.Max(_noise[k], _statedNoise[k]);
        }

        Filter.Update(values[..count], _noise);
        return true;
    }

    /// <summary>Copies the estimate into another filter, and moves it on by the whole steps that have passed.</summary>
    public void Forecast(long now, KalmanFilter forecast)
    {
        forecast.CopyFrom(Filter);
        long steps = Math.Min((now - _time) / _period, MostSteps);
        if (steps > 0)
        {
            Predict(forecast, _time + steps * _period, steps);
        }
    }

    public void Reset()
    {
        _commands.Clear();
        Filter.Reset();
    }

    private void Predict(KalmanFilter filter, long until, double steps)
    {
        int pieces = Math.Max((int)Math.Round(steps), 1);
        for (int piece = 0; piece < pieces; piece++)
        {
            long middle = _time + (until - _time) * (2 * piece + 1) / (2 * pieces);
            ReadOnlySpan<double> command = _commands.At(middle);
            filter.Predict(command.IsEmpty ? _noCommand : command, steps / pieces);
        }
    }
}
