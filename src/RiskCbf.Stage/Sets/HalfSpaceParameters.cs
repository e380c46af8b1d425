namespace RiskCbf.Stage.Sets;

internal static class HalfSpaceParameters
{
    public static readonly SetType Type = new("half_space", typeof(HalfSpaceParameters), Read);

    public static readonly Parameter<double[]> Normal =
        new("normal", "One value for each state. The set is normal · x + offset ≥ 0.") { Live = true };

    public static readonly Parameter<double> Offset = new("offset", "The value of h at the origin.") { Live = true };

    private static HalfSpace Read(SetRequest set) =>
        new(set.Name, set.Vector(Normal), set.Get(Offset)) { Alpha = set.Alpha, Epsilon = set.Epsilon };
}
