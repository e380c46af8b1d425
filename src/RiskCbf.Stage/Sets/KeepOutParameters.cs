namespace RiskCbf.Stage.Sets;

internal static class KeepOutParameters
{
    public static readonly SetType Type = new("keep_out", typeof(KeepOutParameters), Read);

    public static readonly Parameter<double[]> Matrix = EllipsoidParameters.Matrix;

    public static readonly Parameter<double> Level =
        EllipsoidParameters.Level with { Description = "The set is (x − center)'E(x − center) ≥ level." };

    public static readonly Parameter<double[]> Center = new("center", "One value for each state.") { Live = true };

    private static KeepOut Read(SetRequest set) =>
        new(set.Name, set.Matrix(Matrix, set.Model.StateCount), set.Get(Level), set.Vector(Center))
        {
            Alpha = set.Alpha,
            Epsilon = set.Epsilon,
        };
}
