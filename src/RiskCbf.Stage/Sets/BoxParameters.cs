namespace RiskCbf.Stage.Sets;

internal static class BoxParameters
{
    public static readonly SetType Type = new("box", typeof(BoxParameters), Read);

    public static readonly Parameter<double[]> Min = new("min", "The least value of each state, or -.inf for none.")
    {
        Range = NumberRange.WithInfinities,
        Live = true,
    };

    public static readonly Parameter<double[]> Max =
        Min with { Name = "max", Description = "The greatest value of each state, or .inf for none." };

    private static Box Read(SetRequest set) =>
        new(set.Name, set.Vector(Min), set.Vector(Max)) { Alpha = set.Alpha, Epsilon = set.Epsilon };
}
