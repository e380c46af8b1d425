namespace RiskCbf.Stage.Regions;

/// <summary>A rectangle in the plane of the first two states.</summary>
internal readonly record struct Window(double Left, double Right, double Bottom, double Top);
