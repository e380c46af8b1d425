namespace RiskCbf.Arm;

/// <summary>Why an arm's step has its status.</summary>
internal static class ArmReason
{
    public static readonly Reason TooSudden =
        new(Severity.Info, "the nominal command needs more than model.max_acceleration");

    public static readonly Reason Braking =
        new(Severity.Info, "no way along the nominal command was found, so the arm brakes");

    public static readonly Reason OutOfTime =
        new(Severity.Warning, "the distances took too long to find, so the arm brakes; are links inside each other?");

    public static readonly Reason HeldInside =
        new(Severity.Error, "the arm is past a limit or within a clearance, and may only move outwards");

    public static readonly Reason HeldInMargin =
        new(Severity.Warning, "the arm is within a margin, and may only move outwards");

    public static readonly Reason StopsInMargin =
        new(Severity.Warning, "the arm brakes as hard as it may, and uses up some of a margin");

    public static readonly Reason CannotStopInTime =
        new(Severity.Error, "the arm brakes as hard as it may, but cannot stop in time");
}
