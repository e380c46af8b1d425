using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.Joints;

/// <summary>What a position controller needs remembered: the last command, and the position at which to hold.</summary>
internal sealed class PositionGuard(int joints, double maxHoldError) : Guard
{
    // The controller keeps a stop that it has got. A driver that restarts somewhere else must not get an old one.
    private const int MostBlindStops = 10;

    private readonly double[] _last = new double[joints];
    private readonly double[] _held = new double[joints];
    private long? _lastTime;
    private bool _holding;
    private int _blindStops;

    /// <summary>The arm may have been moved while nothing was heard of it, or while it was held.</summary>
    public override void Observe(StateSample state)
    {
        bool moved = _blindStops > 0;
        for (int j = 0; _holding && j < _held.Length; j++)
        {
            moved |= Math.Abs(state.Values[j] - _held[j]) > maxHoldError;
        }

        if (moved)
        {
            Forget();
        }
    }

    /// <summary>
    /// Speed is measured from the last command. Measured from the joints, it would slow an arm that lags to a crawl,
    /// and follow one that sags all the way down.
    /// </summary>
    public override FilterResult Step(
        FilterSetup setup, long now, StateSample state, ReadOnlySpan<double> nominal, Span<double> command)
    {
        if (WouldJump(setup, state.Values))
        {
            return FilterResult.Fallback(new Reason(
                Severity.Warning,
                "a joint is more than model.max_hold_error outside input.min and input.max, so it would have to jump"));
        }

        var filter = (PositionFilter)setup.Filter!;
        return _lastTime is { } time
            ? filter.Step(state.Values, nominal, _last, Math.Clamp((now - time) / 1e9, 0, 2 * setup.Dt), command)
            : filter.Step(state.Values, nominal, command);
    }

    /// <summary>The position is taken once, when the stop begins. Taken again in each step, it would drift.</summary>
    public override bool TryGetFallback(FilterSetup setup, StateSample? state, Span<double> command)
    {
        _blindStops = state is null ? Math.Min(_blindStops + 1, MostBlindStops + 1) : 0;
        if (!_holding && (state is not null || _lastTime is not null))
        {
            // A stale state is somewhere that the arm has left, and the last command is where it is going.
            (state?.Values ?? _last).CopyTo(_held, 0);
            _holding = true;
        }

        _held.CopyTo(command);
        return _holding && !WouldJump(setup, _held);
    }

    public override bool Release(FilterSetup setup, long now, ReadOnlySpan<double> command, bool stopping)
    {
        command.CopyTo(_last);
        (_lastTime, _holding) = (now, _holding && stopping);

        // If the filter had to move the held position, a later unfiltered stop must not take the arm back.
        command.CopyTo(_held);
        return _blindStops <= MostBlindStops;
    }

    /// <summary>The arm is somewhere else, and nothing is sent until its state says where.</summary>
    public override void Forget() => (_lastTime, _holding, _blindStops) = (null, false, 0);

    /// <summary>No command may leave the input limits, so an arm that is far outside them can be sent none.</summary>
    private bool WouldJump(FilterSetup setup, double[] position)
    {
        for (int j = 0; j < _held.Length; j++)
        {
            if (Math.Abs(setup.Range.Clamp(j, position[j]) - position[j]) > maxHoldError)
            {
                return true;
            }
        }

        return false;
    }
}
