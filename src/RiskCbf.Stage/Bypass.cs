using RiskCbf.Stage.Setup;

namespace RiskCbf.Stage;

/// <summary>
/// The time for which the filter is toggled off, as for docking. Commands are then only slowed to a creep. Any thread
/// may start or end it.
/// </summary>
internal sealed class Bypass
{
    private const long Ended = long.MinValue;

    private static readonly Reason ToggledOff =
        new(Severity.Warning, "the filter is toggled off, and only limits the speed");

    // No command of this time may pass for one that was checked.
    private static readonly FilterResult Unchecked = FilterResult.Fallback(ToggledOff) with
    {
        Status = StepStatus.Relaxed,
    };

    private long _end = Ended;

    public bool IsRunning(long now) => now < Volatile.Read(ref _end);

    /// <summary>Starts it, but never prolongs one that is running.</summary>
    /// <returns>The time at which it ends.</returns>
    public long Start(long now, BypassSettings settings)
    {
        long end = Volatile.Read(ref _end);
        if (now >= end)
        {
            end = now + settings.Timeout;
            Volatile.Write(ref _end, end);
        }

        return end;
    }

    public void End() => Volatile.Write(ref _end, Ended);

    /// <summary>Scales the command as a whole, so that it keeps its arc.</summary>
    public static FilterResult Creep(FilterSetup setup, ReadOnlySpan<double> nominal, Span<double> command)
    {
        setup.InputLimits.Clamp(nominal, command);
        double speed = setup.Robot.SpeedOf(command)!.Value;
        double maxSpeed = setup.Bypass!.MaxSpeed;
        if (speed > maxSpeed)
        {
            foreach (ref double value in command)
            {
                value = value / speed * maxSpeed;
            }
        }

        return Unchecked;
    }
}
