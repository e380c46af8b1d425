using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate.Response;

/// <summary>
/// The distance by which a robot lags its commands while it speeds up and brakes. The filter's model covers that, so
/// counting it as noise too would widen every margin for nothing.
/// </summary>
internal sealed class RampLag(IReadOnlyList<AxisRamp> ramps, CommandHistory commands, double dt, double delay)
{
    private readonly double[] _velocities = new double[ramps.Count];

    /// <summary>Makes an error that against the ramp, and its input the ramp's mean velocity.</summary>
    /// <param name="error">Each of a log's errors in turn.</param>
    /// <param name="end">The time of its later state, in nanoseconds.</param>
    public void RemoveFrom(StepError error, long end)
    {
        int pieces = Math.Max((int)Math.Round(error.Steps), 1);
        double seconds = error.Steps * dt / pieces;
        for (int k = 0; k < ramps.Count; k++)
        {
            var (axis, ramp) = ramps[k];
            if (!error.Follows)
            {
                _velocities[k] = StartVelocity(error, axis, ramp);
            }

            double velocity = _velocities[k];
            double lag = 0;
            for (int piece = 0; piece < pieces; piece++)
            {
                double middleBeforeEnd = (pieces - piece - 0.5) * seconds;
                ReadOnlySpan<double> command = commands.At(end - Nanoseconds.FromSeconds(middleBeforeEnd + delay));
                double target = command.IsEmpty ? error.Input[axis.Input] : command[axis.Input];
                lag += target * seconds - ramp.Follow(ref velocity, target, seconds);
            }

            _velocities[k] = velocity;
            error.Total[axis.Error] += lag;
            error.Input[axis.Input] -= lag / (error.Steps * dt);
        }
    }

    /// <summary>After a gap, the ramp starts from the measured mean velocity, less half of what it gains.</summary>
    private double StartVelocity(StepError error, VelocityAxis axis, Ramp ramp)
    {
        double seconds = error.Steps * dt;
        double mean = error.Input[axis.Input] + error.Total[axis.Error] / seconds;
        double end = mean;
        ramp.Follow(ref end, error.Input[axis.Input], seconds / 2);
        return mean - (end - mean);
    }
}
