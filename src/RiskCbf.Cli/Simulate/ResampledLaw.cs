namespace RiskCbf.Cli.Simulate;

/// <summary>Draws from a log's own errors. It keeps their mean and their tails, but not their order.</summary>
internal sealed class ResampledLaw(double[][] errors) : NoiseLaw(LawName)
{
    public const string LawName = "resampled";

    public override void Draw(Random random, ReadOnlySpan<double> slope, double epsilon, Span<double> w) =>
        errors[random.Next(errors.Length)].CopyTo(w);
}
