using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Stage.Robots.Generic;

/// <summary>
/// When the run began and, with <c>state.measured</c>, the Kalman filter's estimate. That estimate takes the place of
/// the measurement in each state, so the rest of the stage sees states.
/// </summary>
internal sealed class PlantMemory : IRobotMemory
{
    private readonly MemoryContext _context;
    private readonly TimedKalmanFilter? _estimator;
    private long? _start;

    public PlantMemory(MemoryContext context, GenericRobot robot)
    {
        _context = context;
        if (robot.Kalman is not null)
        {
            _estimator = new TimedKalmanFilter(robot.Kalman, robot.Options, context.Topics);
        }
    }

    /// <summary>That of the controller's last command.</summary>
    public string CommandFrame { get; set; } = "";

    /// <summary>The <c>t</c> of the formulas: the seconds since the first state.</summary>
    public double SecondsAt(long now) => Nanoseconds.ToSeconds(now - (_start ?? now));

    public void Observe(StateSample state)
    {
        _start ??= _context.Ports.Now;
        if (_estimator is not null)
        {
            FollowParameters();
            _estimator.Measure(state.Time, state.Stamp != 0, state.Values, state.Covariance);
            _estimator.Filter.State.CopyTo(state.Values);
        }
    }

    /// <summary>Makes a filter hold the estimate for this time.</summary>
    public void Forecast(long now, KalmanFilter forecast)
    {
        FollowParameters();
        _estimator!.Forecast(now, forecast);
    }

    public bool BeforePublish(long now, ReadOnlySpan<double> command, bool isStop)
    {
        _estimator?.Command(now, command);
        return true;
    }

    public void Reset()
    {
        _start = null;
        _estimator?.Reset();
    }

    private void FollowParameters()
    {
        var robot = (GenericRobot)_context.CurrentRobot();
        _estimator!.ContinueWith(robot.Kalman!, robot.Options);
    }
}
