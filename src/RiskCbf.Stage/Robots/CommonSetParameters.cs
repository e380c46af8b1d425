using RiskCbf.Stage.Sets;

namespace RiskCbf.Stage.Robots;

/// <summary>The parameters that every set has under its name.</summary>
internal static class CommonSetParameters
{
    public static readonly Parameter<double> Alpha =
        FilterParameters.Alpha with { Description = "Overrides alpha for this set.", Optional = true };

    public static readonly Parameter<double> TimeConstant =
        FilterParameters.TimeConstant with { Description = "The same as a time constant." };

    public static readonly Parameter<double> Epsilon = FilterParameters.Epsilon with
    {
        Name = "epsilon",
        Description = "Overrides risk.epsilon for this set.",
        Optional = true,
    };

    public static Parameter<string> TypeAmong(IEnumerable<SetType> types) =>
        new("type", "The kind of set.") { Choices = [.. types.Select(type => type.Name)] };
}
