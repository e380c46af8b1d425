namespace RiskCbf.Stage.Sets;

internal static class EllipsoidParameters
{
    public static readonly SetType Type = new("ellipsoid", typeof(EllipsoidParameters), Read);

    public static readonly Parameter<double[]> Matrix =
        new("matrix", "E, symmetric and positive semidefinite. A row of zeros leaves a state out.") { Live = true };

    public static readonly Parameter<double> Level = new("level", "The set is (x − center)'E(x − center) ≤ level.")
    {
        Range = NumberRange.Positive,
        Live = true,
    };

    public static readonly Parameter<double[]> Center =
        new("center", "One value for each state. The origin if unset.") { Optional = true, Live = true };

    public static readonly Parameter<string> Condition =
        new("condition", "The worst-case CVaR itself, or the paper's stricter bound on it.")
        {
            Default = "exact",
            Choices = ["exact", "bound"],
        };

    private static Ellipsoid Read(SetRequest set) => new(
        set.Name, set.Matrix(Matrix, set.Model.StateCount), set.Get(Level), set.Get(Center, ifUnset: []))
    {
        Condition = set.Get(Condition) == "bound" ? EllipsoidCondition.Bound : EllipsoidCondition.Exact,
        Alpha = set.Alpha,
        Epsilon = set.Epsilon,
    };
}
