namespace RiskCbf.Stage.Robots.Arm.Urdf;

/// <summary>One joint's range and top speed. An infinite value is no limit.</summary>
internal readonly record struct JointLimits(double Lower, double Upper, double Speed)
{
    public static JointLimits None => new(double.NegativeInfinity, double.PositiveInfinity, double.PositiveInfinity);

    public bool HasRange => double.IsFinite(Lower) || double.IsFinite(Upper);

    /// <summary>How far the joint may move in some time.</summary>
    public double TravelIn(double seconds) => double.IsFinite(Speed) ? Speed * seconds : double.PositiveInfinity;

    /// <summary>A random position in the range, or within one turn if that is open.</summary>
    public double Draw(Random random)
    {
        double lower = double.IsFinite(Lower) ? Lower : Math.Min(Upper, Math.PI) - Math.Tau;
        double upper = double.IsFinite(Upper) ? Upper : lower + Math.Tau;
        return double.Lerp(lower, upper, random.NextDouble());
    }

    /// <summary>The tighter of each pair of limits.</summary>
    public JointLimits Intersect(JointLimits other) =>
        new(Math.Max(Lower, other.Lower), Math.Min(Upper, other.Upper), Math.Min(Speed, other.Speed));
}
