namespace RiskCbf.Simulation.Pendulum;

/// <summary>The paper's control law, which knows nothing of the safe set, and its parameter.</summary>
internal static class PendulumController
{
    public const string NodeName = "nominal_controller";

    public static readonly Parameter<double[]> Gains =
        new("gains", "The two gains of u = −sin θ − k₁θ − k₂ω.") { Default = [1, 1], Live = true };

    public static double[] ReadGains(ParameterReader reader) => reader.GetVector(Gains, 2, "state");

    public static double Law(ReadOnlySpan<double> gains, ReadOnlySpan<double> x) =>
        -gains[0] * x[0] - Math.Sin(x[0]) - gains[1] * x[1];
}
