namespace RiskCbf.Nodes.Tests.Faults;

/// <summary>The fault tests are short by default. scripts/soak makes them long, and shows what they measured.</summary>
internal static class Soak
{
    private static readonly double? Minutes =
        double.TryParse(Environment.GetEnvironmentVariable("RISK_CBF_SOAK_MINUTES"), out double minutes)
            ? minutes
            : null;

    /// <summary>How many commands the longest test sends at 1 kHz.</summary>
    public static int Commands => (int)(Minutes * 60_000 ?? 2000);

    /// <summary>A count for a test, which is ten times as large in a soak.</summary>
    public static int Times(int count) => Minutes is null ? count : 10 * count;

    public static void Report(string figure) => TestContext.Current.SendDiagnosticMessage(figure);
}
