using MathNet.Numerics.Distributions;

namespace RiskCbf.Simulation.Runs;

/// <summary>What happened in some runs. Its public properties are the keys of <c>simulate --json</c>.</summary>
internal sealed class Tally
{
    public long Runs { get; set; }

    /// <summary>Runs in which some barrier was negative at some step, or the state was not finite.</summary>
    public long UnsafeRuns { get; set; }

    /// <summary>The exact (Clopper-Pearson) 95 % interval for the share of such runs.</summary>
    public double[] UnsafeShareInterval =>
    [
        UnsafeRuns == 0 ? 0 : Beta.InvCDF(UnsafeRuns, Runs - UnsafeRuns + 1, 0.025),
        UnsafeRuns == Runs ? 1 : Beta.InvCDF(UnsafeRuns + 1, Runs - UnsafeRuns, 0.975),
    ];

    public long Steps { get; set; }

    public long CorrectedSteps { get; set; }

    /// <summary>
    /// Corrected steps with <c>h(x⁺) &lt; αh(x)</c>, for the barrier that set the command. Null for a robot whose
    /// condition is another, such as a mobile base.
    /// </summary>
    public long? MissedSteps { get; set; } = 0;

    public long RelaxedSteps { get; set; }

    public long FallbackSteps { get; set; }

    public double MinH { get; set; } = double.PositiveInfinity;

    /// <summary>The mean of ‖u − nominal‖ over all steps.</summary>
    public double MeanCorrection => TotalCorrection / Steps;

    public double MaxCorrection { get; set; }

    internal double TotalCorrection { get; set; }

    public void AddStep(StepStatus status, ReadOnlySpan<double> nominal, ReadOnlySpan<double> command)
    {
        Steps++;
        CorrectedSteps += status == StepStatus.Corrected ? 1 : 0;
        RelaxedSteps += status == StepStatus.Relaxed ? 1 : 0;
        FallbackSteps += status == StepStatus.Fallback ? 1 : 0;
        if (status is not (StepStatus.Corrected or StepStatus.Relaxed))
        {
            return;
        }

        double squares = 0;
        for (int j = 0; j < command.Length; j++)
        {
            squares += (command[j] - nominal[j]) * (command[j] - nominal[j]);
        }

        double correction = Math.Sqrt(squares);
        TotalCorrection += correction;
        MaxCorrection = Math.Max(MaxCorrection, correction);
    }

    public void AddRun(double leastH, bool safe)
    {
        Runs++;
        UnsafeRuns += safe ? 0 : 1;
        MinH = Math.Min(MinH, leastH);
    }

    public void Add(Tally other)
    {
        Runs += other.Runs;
        UnsafeRuns += other.UnsafeRuns;
        Steps += other.Steps;
        CorrectedSteps += other.CorrectedSteps;
        MissedSteps += other.MissedSteps;
        RelaxedSteps += other.RelaxedSteps;
        FallbackSteps += other.FallbackSteps;
        MinH = Math.Min(MinH, other.MinH);
        MaxCorrection = Math.Max(MaxCorrection, other.MaxCorrection);
        TotalCorrection += other.TotalCorrection;
    }
}
