namespace RiskCbf.Stage;

/// <summary>Why the stage stops a robot of any kind. A stale topic gives its own reason, which names it.</summary>
internal static class FallbackReason
{
    public static readonly Reason Inactive = new(Severity.Warning, "the filter is inactive");

    public static readonly Reason ShuttingDown = new(Severity.Warning, "the filter is shutting down");

    public static readonly Reason NoClock =
        new(Severity.Warning, "no time has come on /clock, and use_sim_time is set");

    public static readonly Reason ClockStalled =
        new(Severity.Warning, "/clock stands still while commands keep coming, and use_sim_time is set");

    public static readonly Reason StopRequested =
        new(Severity.Info, "the controller sent a stop, which counts although its stamp is old or ahead of the clock");

    public static readonly Reason NoRobotDescription =
        new(Severity.Warning, "no usable URDF has come on robot_description");

    public static readonly Reason CommandOutsideLimits =
        new(Severity.Warning, "internal failure: a command left its limits");

    public static Reason InternalFailure(Exception error) =>
        new(Severity.Warning, $"internal failure: {error.GetType().Name}: {error.Message}");
}
