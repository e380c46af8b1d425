using RiskCbf.Simulation.Noise;
using RiskCbf.Stage.Robots;

namespace RiskCbf.Simulation.Pendulum;

/// <summary>The parameters of the node <c>pendulum</c>. The defaults are the paper's, without the noise.</summary>
internal sealed class PendulumSettings(ParameterReader reader)
{
    public const string NodeName = "pendulum";

    /// <summary>In lockstep, a state that has had no answer for this many nanoseconds is sent again.</summary>
    public const long ResendAfter = 200_000_000;

    public static readonly Parameter<double> StepLength =
        FilterParameters.Dt with { Default = 0.01 };

    public static readonly Parameter<double[]> Start =
        new("initial_state", "The angle from upright and the angular velocity at the start.") { Default = [0.3, 0.2] };

    public static readonly Parameter<string> NoiseLaw = new("noise", "The law of the disturbance added in each step.")
    {
        Default = "none",
        Choices = StandardNoise.Laws,
    };

    public static readonly Parameter<double[]> NoiseStdDev = new(
        "noise_stddev", "Its standard deviation for each state.")
    {
        Default = [0.001, 0.003],
        Range = NumberRange.NonNegative,
    };

    public static readonly Parameter<long> NoiseSeed =
        new("seed", "The same seed gives the same noise.") { Default = 0, Range = NumberRange.Closed(0, int.MaxValue) };

    public static readonly Parameter<double> Seconds =
        new("duration", "The simulated seconds after which the node ends. With 0 it runs until it is stopped.")
        {
            Default = 0,
            Range = NumberRange.Closed(0, 1e9),
        };

    public static readonly Parameter<bool> InLockstep =
        new("lockstep", "Take each step only when the command for it has come, so that a run repeats exactly.")
        {
            Default = false,
        };

    public static readonly Parameter<double> TimeFactor =
        new("speed", "Simulated seconds for each real one. In lockstep, .inf is as fast as the commands come.")
        {
            Default = 1,
            Range = NumberRange.Closed(0.001, double.PositiveInfinity),
        };

    public double Dt { get; } = reader.Get(StepLength);

    public double[] InitialState { get; } = reader.GetVector(Start, 2, "state");

    public string Law { get; } = reader.Get(NoiseLaw);

    public double[] StdDev { get; } = reader.GetVector(NoiseStdDev, 2, "state");

    public int Seed { get; } = (int)reader.Get(NoiseSeed);

    public double Duration { get; } = reader.Get(Seconds);

    public bool Lockstep { get; } = reader.Get(InLockstep);

    public double Speed { get; } = double.IsFinite(reader.Get(TimeFactor)) || reader.Get(InLockstep)
        ? reader.Get(TimeFactor)
        : throw reader.Error(TimeFactor, "may be infinite only in lockstep");
}
