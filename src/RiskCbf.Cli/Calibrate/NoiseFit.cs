using RiskCbf.Numerics;
using RiskCbf.Ros;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>
/// Fits the standard deviations of the disturbance and of the sensors to a log of measurements, by maximum likelihood
/// on the Kalman filter's innovations (the prediction error method). It searches their logarithms by Hooke and Jeeves's
/// pattern search.
/// </summary>
internal sealed class NoiseFit
{
    private const int MostMeasurements = 20_000;
    private const int FewestMeasurements = 50;

    // The first measurements only find the state.
    private const int Skipped = 10;

    // Deviances, which are −2 log-likelihoods: one more parameter's 95 % limit, and very strong evidence.
    private const double Plausible = 3.84;
    private const double StrongEvidence = 20;
    private const double NoGain = 0.01;

    private const double FirstFactor = 8;
    private const double LastFactor = 1.02;
    private const int MostSweeps = 200;
    private const int MostRaises = 40;

    private readonly TimeSeries _log;
    private readonly List<Sample> _samples = [];
    private readonly int _states;

    /// <param name="log">The measurements and the commands.</param>
    /// <param name="delay">By how many seconds commands act late.</param>
    /// <exception cref="InputException">The log is too short, or no noise explains it.</exception>
    public NoiseFit(TimeSeries log, double delay)
    {
        _log = log;
        _states = Options.Model.StateCount;
        Read(Nanoseconds.FromSeconds(delay));
        double[] stated = [.. Options.Measurement!.StdDev];
        double typical = TypicalChange();
        double[] disturbance = [.. Enumerable.Range(0, _states).Select(
            i => Math.Sqrt(Options.Disturbance.Covariance[i * _states + i]))];
        double[] start = [.. disturbance.Concat(stated).Select(value => value > 0 ? value : typical)];

        // The sensors' noise is often known better than a log can tell it, so it is changed only on strong evidence.
        double[] withStated = Search(start, free: _states);
        double[] withFitted = Search(withStated, free: start.Length);
        KeepsSensors = stated.All(value => value > 0) && Deviance(withStated) - Deviance(withFitted) < StrongEvidence;
        double[] best = KeepsSensors ? withStated : withFitted;
        if (!double.IsFinite(Deviance(best)))
        {
            throw new InputException($"{log.Path}: the model or state.measured is not finite along this log");
        }

        int fitted = KeepsSensors ? _states : start.Length;
        double[] upper = [.. best.Select((value, i) => i < fitted ? UpperLimit(best, i) : value)];
        Vague = [.. Enumerable.Range(0, fitted).Where(i => upper[i] > 1.5 * best[i])];
        StdDevs = [.. best.Select((value, i) => Vague.Contains(i) ? upper[i] : value)];
    }

    public FilterOptions Options => _log.Setup.Options;

    /// <summary>One for each state's disturbance, and then one for each measured value.</summary>
    public double[] StdDevs { get; }

    /// <summary>Those that the log hardly determines. Each is given as the largest that is plausible.</summary>
    public int[] Vague { get; }

    /// <summary>Whether the log agrees with <c>state.measurement_stddev</c>, which is then kept.</summary>
    public bool KeepsSensors { get; }

    public int Measurements { get; private set; }

    public long MeasurementsInLog => _log.States;

    private void Read(long delay)
    {
        foreach (Sample sample in _log.Samples("reading"))
        {
            if (Measurements < MostMeasurements && Dense.IsFinite(sample.Values))
            {
                long time = sample.IsState ? sample.Time : sample.Time + delay;
                _samples.Add(new Sample(sample.IsState, time, [.. sample.Values]));
                if (sample.IsState)
                {
                    Measurements++;
                }
            }
        }

        if (_samples.TrueForAll(sample => sample.IsState))
        {
            throw new InputException($"{_log.Path}: it has no usable command");
        }

        if (Measurements < FewestMeasurements)
        {
            throw new InputException(
                $"{_log.Path}: it has {Measurements} usable measurements, but a fit needs {FewestMeasurements}");
        }
    }

    /// <summary>A scale from which to search for what the parameters do not state.</summary>
    private double TypicalChange()
    {
        double[][] values = [.. _samples.Where(sample => sample.IsState).Select(sample => sample.Values)];
        double mean = values.Zip(values.Skip(1), (a, b) => a.Zip(b, (x, y) => Math.Abs(x - y)).Average()).Average();
        return mean > 0 ? mean : throw new InputException($"{_log.Path}: the measurements never change");
    }

    private double Deviance(double[] stddevs)
    {
        FilterOptions options = Options with
        {
            Disturbance = Disturbance.FromStdDev(stddevs.AsSpan(0, _states), Options.Disturbance.Mean),
            Measurement = new Measurement(Options.Measurement!.Formulas, stddevs.AsSpan(_states))
            {
                InitialState = Options.Measurement.InitialState,
            },
        };
        KalmanFilter kalman = options.CreateKalmanFilter()!;
        kalman.MayRestart = false;
        var timed = new TimedKalmanFilter(kalman, options, _log.Setup.Topics);
        double sum = 0;
        foreach (var (isMeasurement, time, values) in _samples)
        {
            if (!isMeasurement)
            {
                timed.Command(time, values);
                continue;
            }

            // After a gap or a jump of the clock, nobody knows what the plant was told.
            if (!timed.KnowsCommandsUntil(time))
            {
                kalman.Reset();
            }

            if (timed.Measure(time, isStamped: true, values, covariance: []) && kalman.Updates > Skipped)
            {
                sum += kalman.Deviance;
            }
        }

        return double.IsFinite(sum) ? sum : double.PositiveInfinity;
    }

    private double[] Search(double[] start, int free)
    {
        double[] best = start;
        double least = Deviance(best);
        double factor = FirstFactor;
        for (int sweep = 0; sweep < MostSweeps && factor > LastFactor; sweep++)
        {
            double[] before = best;
            for (int i = 0; i < free; i++)
            {
                if (!Try(Scaled(best, i, factor)))
                {
                    Try(Scaled(best, i, 1 / factor));
                }
            }

            if (best == before)
            {
                factor = Math.Sqrt(factor);
            }
            else
            {
                // The same move again follows a valley.
                Try([.. best.Zip(before, (now, then) => now * now / then)]);
            }
        }

        return best;

        bool Try(double[] candidate)
        {
            double deviance = Deviance(candidate);
            if (!(deviance < least - NoGain))
            {
                return false;
            }

            least = deviance;
            best = candidate;
            return true;
        }
    }

    private double UpperLimit(double[] best, int index)
    {
        double limit = Deviance(best) + Plausible;
        double factor = 1;
        for (int raise = 0; raise < MostRaises && Deviance(Scaled(best, index, 1.6 * factor)) < limit; raise++)
        {
            factor *= 1.6;
        }

        return factor * best[index];
    }

    private static double[] Scaled(double[] values, int index, double factor) =>
        [.. values.Select((value, i) => i == index ? factor * value : value)];
}
