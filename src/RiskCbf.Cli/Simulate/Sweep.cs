using RiskCbf.Ros;

namespace RiskCbf.Cli.Simulate;

/// <summary>Values of ε or α to try. A set that has its own keeps it.</summary>
internal sealed record Sweep(string Parameter, double[] Values)
{
    private static readonly double[] UsualEpsilons = [0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9];
    private static readonly double[] UsualAlphas = [0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95];

    /// <summary>Reads <c>epsilon=0.1,0.3</c>, or a name alone for a usual range.</summary>
    public static Sweep Parse(string text)
    {
        string[] parts = text.Split('=', 2);
        double[]? values = parts.Length == 2 ? Options.Numbers(parts[1], "--sweep") : null;
        return parts[0].TrimEnd(':') switch
        {
            "epsilon" or "risk.epsilon" =>
                new("epsilon", Require.Each(values ?? UsualEpsilons, "--sweep epsilon", Require.Epsilon)),
            "alpha" => new("alpha", Require.Each(values ?? UsualAlphas, "--sweep alpha", Require.Alpha)),
            _ => throw new InputException(
                $"--sweep is {InputException.Quote(text)}, but takes epsilon or alpha, as in alpha=0.5,0.8"),
        };
    }

    public FilterOptions Apply(FilterOptions options, double value) =>
        Parameter == "alpha"
            ? options with { Alpha = value }
            : options with { Risk = RiskMeasure.WorstCaseCvar(value) };
}
