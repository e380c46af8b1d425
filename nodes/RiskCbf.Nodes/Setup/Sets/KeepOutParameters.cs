namespace RiskCbf.Nodes.Setup.Sets;

internal static class KeepOutParameters
{
    public static readonly Parameter<double[]> Matrix = EllipsoidParameters.Matrix;

    public static readonly Parameter<double> Level =
        EllipsoidParameters.Level with { Description = "The set is (x − center)'E(x − center) ≥ level." };

    public static readonly Parameter<double[]> Center = new("center", "One value for each state.") { Live = true };

    public static SafeSet Read(SetRequest set) =>
        new KeepOut(set.Name, set.Matrix(Matrix, set.States), set.Get(Level), set.Vector(Center))
        {
            Alpha = set.Alpha,
            Epsilon = set.Epsilon,
        };
}
