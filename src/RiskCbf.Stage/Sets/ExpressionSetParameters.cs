namespace RiskCbf.Stage.Sets;

internal static class ExpressionSetParameters
{
    public static readonly SetType Type = new("expression", typeof(ExpressionSetParameters), Read);

    public static readonly Parameter<string> H =
        new("h", "A formula in the model's states, its constants and the time t. The set is h ≥ 0.") { Live = true };

    public static readonly Parameter<double> Curvature = new(
        "curvature",
        "A σ such that no eigenvalue of h's Hessian is below −σ, anywhere. The guarantee rests on it. With "
        + "backup.policy it is not needed.")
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

    private static ExpressionSet Read(SetRequest set)
    {
        // The library says so if the curvature is missing and is needed.
        bool hasCurvature = set.Reader.TryGet(Curvature.Under(set.Name), out double curvature);
        return new ExpressionSet(set.Name, set.Get(H), hasCurvature ? curvature : (double?)null)
        {
            ExpandAt = set.Get(ExpandAt) == "cvar" ? ExpansionPoint.Cvar : ExpansionPoint.Mean,
            Alpha = set.Alpha,
            Epsilon = set.Epsilon,
        };
    }
}
