using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots;

/// <summary>What a robot filters in one step.</summary>
internal readonly ref struct FilterInput
{
    /// <summary>The time, in nanoseconds.</summary>
    public required long Now { get; init; }

    /// <summary>What <see cref="IRobot.CreateMemory"/> returned.</summary>
    public required IRobotMemory Memory { get; init; }

    /// <summary>A fresh and finite state.</summary>
    public required StateSample State { get; init; }

    /// <summary>The controller's command, or the robot's own stop if the controller is silent. It is finite.</summary>
    public required ReadOnlySpan<double> Nominal { get; init; }

    /// <summary>The frame that the controller's last command named, or empty.</summary>
    public string NominalFrame { get; init; }

    /// <summary>Why <see cref="Nominal"/> is the stop. Null if it is the controller's command.</summary>
    public Reason? StopReason { get; init; }

    /// <summary>Whether a controller has ever sent a command.</summary>
    public bool HasBeenCommanded { get; init; }
}
