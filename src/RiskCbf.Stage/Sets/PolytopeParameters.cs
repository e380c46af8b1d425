namespace RiskCbf.Stage.Sets;

internal static class PolytopeParameters
{
    public static readonly SetType Type = new("polytope", typeof(PolytopeParameters), Read);

    public static readonly Parameter<double[]> Normals =
        new("normals", "One row for each face. The set is normal · x + offset ≥ 0 for every face.") { Live = true };

    public static readonly Parameter<double[]> Offsets = new("offsets", "One value for each face.") { Live = true };

    private static Polytope Read(SetRequest set) => new(set.Name, set.Matrix(Normals, null), set.Get(Offsets))
    {
        Alpha = set.Alpha,
        Epsilon = set.Epsilon,
    };
}
