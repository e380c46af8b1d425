namespace RiskCbf.Stage.Robots.Arm;

/// <summary>One joint's range and top speed. An infinite value is no limit.</summary>
internal readonly record struct JointLimits(double Lower, double Upper, double Speed)
{
    public static JointLimits None => new(double.NegativeInfinity, double.PositiveInfinity, double.PositiveInfinity);

    /// <summary>The tighter of each pair of limits.</summary>
    public JointLimits Intersect(JointLimits other) =>
        new(Math.Max(Lower, other.Lower), Math.Min(Upper, other.Upper), Math.Min(Speed, other.Speed));
}
