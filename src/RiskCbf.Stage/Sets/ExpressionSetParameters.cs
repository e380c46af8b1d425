namespace RiskCbf.Stage.Sets;

internal static class ExpressionSetParameters
{
    public static readonly SetType Type = new("expression", typeof(ExpressionSetParameters), Read);

    public static readonly Parameter<string> H =
        new("h", "A formula in the model's states and constants. The set is h ≥ 0.") { Live = true };

    public static readonly Parameter<double> Curvature =
        new("curvature", "A σ such that no eigenvalue of h's Hessian is below −σ, anywhere. The guarantee rests on it.")
        {
            Range = NumberRange.NonNegative,
            Live = true,
        };

    public static readonly Parameter<string> ExpandAt =
        new("expand_at", "Where h is expanded: at the next state's mean, or at its CVaR as in the paper.")
        {
            Default = "mean",
            Choices = ["mean", "cvar"],
        };

    private static ExpressionSet Read(SetRequest set) => new(set.Name, set.Get(H), set.Get(Curvature))
    {
        ExpandAt = set.Get(ExpandAt) == "cvar" ? ExpansionPoint.Cvar : ExpansionPoint.Mean,
        Alpha = set.Alpha,
        Epsilon = set.Epsilon,
    };
}
