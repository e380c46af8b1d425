using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;
using RiskCbf.Numerics;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate.Response;

/// <summary>What a log says of a rate of speeding up or braking.</summary>
/// <param name="Value">The best fit. Null if the log cannot tell it from following the commands at once.</param>
/// <param name="AtLeast">Any lower rate fits clearly worse. Null if the log shows no such change of speed.</param>
internal sealed record RateEstimate(double? Value, double? AtLeast);

/// <summary>
/// Fits one velocity of a robot for a given delay. In the model, it approaches <c>gain · u(t − delay)</c> at limited
/// rates, and has a constant drift. The distances between states are fitted by least absolute deviations, so that a
/// bump or a glitch counts for little, with the Nelder–Mead method.
/// </summary>
internal sealed class AxisFit
{
    // A rate is searched for as the square root of the seconds to top speed, so that zero is "at once".
    private const double SlowestRamp = 4.5;
    private const double RampTolerance = 0.003;
    private const double CoarseTolerance = 0.1;
    private const double LargestGain = 2;

    // The unknowns, in the order of the search.
    private const int Gain = 0;
    private const int SpeedUp = 1;
    private const int SlowDown = 2;
    private const int Drift = 3;

    // A rate is measured only if the commands asked for this much more, over at least this many seconds.
    private const double LeastExcessDemand = 1.25;
    private const double ShortestRamp = 0.1;

    // Three standard deviations, for the likelihood-ratio statistic.
    private const double ClearDifference = 9;
    private const double LargestAutocorrelation = 0.9;

    // No odometry is finer, in metres or radians. It keeps the logarithm finite on a perfect simulation.
    private const double FinestDistance = 1e-6;

    private readonly IReadOnlyList<Stretch> _stretches;
    private readonly double _topSpeed;
    private readonly double[] _durations;
    private readonly double[] _residuals;
    private readonly double[] _best;

    // By how much a cost must be higher for that to be more than chance.
    private readonly double _clearlyWorse;

    public AxisFit(IReadOnlyList<Stretch> stretches, VelocityAxis axis, double delay)
    {
        _stretches = stretches;
        Delay = delay;
        Axis = axis;
        _topSpeed = TopSpeed(stretches, axis);
        _durations = [.. stretches.SelectMany(stretch => stretch.Moves).Select(move => move.End - move.Start)];
        _residuals = new double[_durations.Length];

        // Where a ramp is faster than any command, the cost is flat. So the search starts from a coarse look at each.
        double gain = GoldenSection.Minimize(x => MeanResidual([x, 0, 0, 0]), 0, LargestGain, CoarseTolerance);
        double speedUp =
            GoldenSection.Minimize(x => MeanResidual([gain, x, x, 0]), 0, SlowestRamp, CoarseTolerance);
        double slowDown =
            GoldenSection.Minimize(x => MeanResidual([gain, speedUp, x, 0]), 0, SlowestRamp, CoarseTolerance);
        _best = Minimize(MeanResidual, [gain, speedUp, slowDown, 0]);
        Cost = CostOf(_best);

        // Residuals that resemble each other are worth fewer independent ones.
        double autocorrelation = Math.Clamp(ResidualAutocorrelation(), 0, LargestAutocorrelation);
        _clearlyWorse = ClearDifference * (1 + autocorrelation) / (1 - autocorrelation);
    }

    public VelocityAxis Axis { get; }

    /// <summary>In seconds.</summary>
    public double Delay { get; }

    /// <summary><c>2n ln(mean absolute residual)</c>. A difference is a likelihood-ratio statistic.</summary>
    public double Cost { get; }

    /// <summary>The fastest that the robot was told to go along an axis.</summary>
    public static double TopSpeed(IReadOnlyList<Stretch> stretches, VelocityAxis axis) => stretches
        .SelectMany(stretch => stretch.Commands)
        .Max(command => Math.Abs(command.Values?[axis.Input] ?? 0));

    public bool IsClearlyBetterThan(AxisFit other) => other.Cost > Cost + _clearlyWorse;

    public RateEstimate Acceleration() => Estimate(SpeedUp);

    public RateEstimate Deceleration() => Estimate(SlowDown);

    private static double[] Minimize(Func<double[], double> function, double[] start)
    {
        double[] best = start;
        double least = double.PositiveInfinity;
        IObjectiveFunction objective = ObjectiveFunction.Value(point =>
        {
            double value = function([.. point]);
            if (value < least)
            {
                least = value;
                best = [.. point];
            }

            return value;
        });
        try
        {
            Vector<double> firstStep = CreateVector.Dense(start.Length, CoarseTolerance);
            NelderMeadSimplex.Minimum(objective, CreateVector.DenseOfArray(start), firstStep, 1e-4, 300);
        }
        catch (MaximumIterationsException)
        {
            // It is creeping along a valley, and the best point so far is as good as any there.
        }

        return best;
    }

    private RateEstimate Estimate(int unknown)
    {
        double demand = Math.Abs(_best[Gain]) * HardestDemand(braking: unknown == SlowDown);
        if (demand == 0 || Fits(unknown, SlowestRamp))
        {
            return new RateEstimate(Value: null, AtLeast: null);
        }

        double slowestThatFits = Math.Abs(_best[unknown]);
        double tooSlow = SlowestRamp;
        while (tooSlow - slowestThatFits > RampTolerance)
        {
            double middle = (slowestThatFits + tooSlow) / 2;
            if (Fits(unknown, middle))
            {
                slowestThatFits = middle;
            }
            else
            {
                tooSlow = middle;
            }
        }

        // A limit that the commands hardly reach, as behind a velocity smoother, looks like a little more delay.
        double rate = RateOf(_best[unknown]);
        bool isMeasured = rate * LeastExcessDemand < demand && !Fits(unknown, 0);
        return new RateEstimate(isMeasured ? rate : null, AtLeast: Math.Min(RateOf(tooSlow), demand));
    }

    /// <summary>Whether one unknown may have this value, if the others are fitted again.</summary>
    private bool Fits(int unknown, double value)
    {
        double[] With(double[] others) => [.. others[..unknown], value, .. others[unknown..]];
        double[] others = Minimize(x => MeanResidual(With(x)), [.. _best[..unknown], .. _best[(unknown + 1)..]]);
        return CostOf(With(others)) < Cost + _clearlyWorse;
    }

    /// <summary>The greatest rate of change that the commands ask for, over a time that the states resolve.</summary>
    private double HardestDemand(bool braking)
    {
        const int MostCommandsInRamp = 20;
        double shortest = Math.Max(_durations.Average(), ShortestRamp);
        double hardest = 0;
        foreach (Stretch stretch in _stretches)
        {
            // The robot's own velocity comes before the first command.
            (double Time, double Value)[] commands = [.. stretch.Commands
                .Where(command => command.Values is not null)
                .Select(command => (command.Time, command.Values![Axis.Input]))
                .Prepend((double.NaN, MeasuredVelocity(stretch.Moves[0])))];
            for (int first = 1; first < commands.Length; first++)
            {
                for (int last = first; last < Math.Min(first + MostCommandsInRamp, commands.Length); last++)
                {
                    double from = commands[first - 1].Value;
                    double to = commands[last].Value;

                    // To reverse, the robot brakes to rest and speeds up from there.
                    double kept = from * to > 0 ? Math.Min(Math.Abs(from), Math.Abs(to)) : 0;
                    double change = Math.Abs(braking ? from : to) - kept;
                    hardest = Math.Max(hardest, change / (commands[last].Time - commands[first].Time + shortest));
                }
            }
        }

        return hardest;
    }

    private double RateOf(double ramp) => _topSpeed / (ramp * ramp);

    private double CostOf(double[] unknowns) => 2 * _residuals.Length * Math.Log(MeanResidual(unknowns));

    /// <summary>Fills in the residuals, and returns the mean of their sizes.</summary>
    private double MeanResidual(double[] unknowns)
    {
        var ramp = new Ramp(RateOf(unknowns[SpeedUp]), RateOf(unknowns[SlowDown]));
        int filled = 0;
        foreach (Stretch stretch in _stretches)
        {
            Simulate(stretch, unknowns[Gain], ramp, _residuals.AsSpan(filled, stretch.Moves.Length));
            filled += stretch.Moves.Length;
        }

        Dense.AddScaled(_residuals, -unknowns[Drift] * _topSpeed, _durations);
        double sum = 0;
        foreach (double residual in _residuals)
        {
            sum += Math.Abs(residual);
        }

        return sum / filled + FinestDistance;
    }

    /// <summary>Writes how much further than the model the robot went in each move.</summary>
    private void Simulate(Stretch stretch, double gain, Ramp ramp, Span<double> residuals)
    {
        TimedCommand[] commands = stretch.Commands;
        double[]? command = null;
        int next = 0;
        double velocity = MeasuredVelocity(stretch.Moves[0]);
        for (int k = 0; k < residuals.Length; k++)
        {
            Move move = stretch.Moves[k];
            double distance = 0;
            double time = move.Start;
            while (time < move.End)
            {
                while (next < commands.Length && commands[next].Time + Delay <= time)
                {
                    command = commands[next].Values;
                    next++;
                }

                // Without a known command, the robot is taken to go on as it last did.
                if (command is null)
                {
                    velocity = MeasuredVelocity(stretch.Moves[Math.Max(k - 1, 0)]);
                }

                double target = command is null ? velocity : gain * command[Axis.Input];
                double until = next < commands.Length ? Math.Min(commands[next].Time + Delay, move.End) : move.End;
                distance += ramp.Follow(ref velocity, target, until - time);
                time = until;
            }

            residuals[k] = move.Distances[Axis.Error] - distance;
        }
    }

    private double MeasuredVelocity(Move move) => move.Distances[Axis.Error] / (move.End - move.Start);

    private double ResidualAutocorrelation()
    {
        double squares = Dense.Dot(_residuals, _residuals);
        return squares > 0 ? Dense.Dot(_residuals.AsSpan(1), _residuals.AsSpan(..^1)) / squares : 0;
    }
}
