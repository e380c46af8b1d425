namespace RiskCbf.Cli.Output;

internal static class StatusNames
{
    private static readonly string[] Names = [.. Enum.GetNames<StepStatus>().Select(name => name.ToLowerInvariant())];

    /// <summary>The status as files spell it, such as <c>corrected</c>.</summary>
    public static string Name(this StepStatus status) => Names[(int)status];
}
