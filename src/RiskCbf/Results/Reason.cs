namespace RiskCbf;

/// <summary>How much a <see cref="Reason"/> matters to whoever watches the robot.</summary>
internal enum Severity
{
    /// <summary>The filter is doing its job.</summary>
    Info,

    /// <summary>The robot is stopped or held back, and is safe.</summary>
    Warning,

    /// <summary>The robot may leave the safe set.</summary>
    Error,
}

/// <summary>
/// Why a step has its status. Code goes by the reason or its severity. The text is only for people: it appears in
/// messages, logs and tables.
/// </summary>
internal sealed record Reason(Severity Severity, string Text)
{
    public static readonly Reason OutsideInputLimits =
        new(Severity.Info, "the nominal command is outside the input limits");

    public static readonly Reason Infeasible =
        new(Severity.Error, "no input within the limits was found that meets the condition");

    public static readonly Reason RelaxedByPenalty =
        new(Severity.Error, "the penalty policy gave up part of the condition");

    public static readonly Reason LeavingTooFast =
        new(Severity.Error, "the state is heading out too fast for this step's input to help");

    public static readonly Reason BackupCannotSave =
        new(Severity.Error, "no command was found after which the backup policy keeps the plant safe");

    public static readonly Reason BackupPathNotFinite =
        new(Severity.Warning, "the model, the backup policy or a barrier is not finite along the backup path");

    public static readonly Reason EstimateNotSettled =
        new(Severity.Warning, "the state estimate needs a few more measurements");

    public static readonly Reason StateNotRevealed = new(
        Severity.Warning, "the measurements do not reveal every state; give state.initial and state.initial_stddev");

    public static readonly Reason MeasurementConflict =
        new(Severity.Warning, "a measurement was far from what the model predicted, so the estimate starts afresh");

    public static readonly Reason ArgumentNotFinite =
        new(Severity.Warning, "the state or the nominal command is not finite");

    public static readonly Reason ModelNotFinite =
        new(Severity.Warning, "the model or a barrier is not finite at this state");

    public static readonly Reason IterationLimit = new(Severity.Warning, "the solver ran out of iterations");

    public static readonly Reason NumericalFailure =
        new(Severity.Warning, "the solver met numbers that it cannot resolve");
}
