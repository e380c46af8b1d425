using RiskCbf.Cli.Reports.Scenes;

namespace RiskCbf.Cli.Reports.Timelines;

/// <summary>One step of the filter, as a report keeps it. A list is empty, and h is NaN, where it had none.</summary>
internal sealed record Moment
{
    /// <summary>The step's number, from zero.</summary>
    public required long Index { get; init; }

    /// <summary>Seconds since the first step. It runs on through a reset of the log's clock.</summary>
    public required double Time { get; init; }

    /// <summary>The log's own time in seconds, or NaN.</summary>
    public double LogTime { get; init; } = double.NaN;

    public StepStatus Status { get; init; }

    /// <summary>The reason, or else the barrier that changed the command.</summary>
    public string Cause { get; init; } = "";

    /// <summary>The least of all barriers.</summary>
    public double H { get; init; } = double.NaN;

    /// <summary>The most by which an input was changed. Zero in a fallback.</summary>
    public double Change { get; init; }

    public double[] State { get; init; } = [];

    public double[] Nominal { get; init; } = [];

    public double[] Command { get; init; } = [];

    /// <summary>What the robot drew of this step.</summary>
    public Shape[] Scene { get; init; } = [];

    /// <summary>Orders steps from harmless to worst: by whether the filter lost its guarantee, and then by h.</summary>
    public (bool IsUnsafe, double Depth) Danger =>
        (Status == StepStatus.Relaxed || H < 0, double.IsNaN(H) ? double.NegativeInfinity : -H);

    /// <summary>The earlier one, unless the later is more dangerous.</summary>
    public static Moment Worse(Moment earlier, Moment later) =>
        later.Danger.CompareTo(earlier.Danger) > 0 ? later : earlier;
}
