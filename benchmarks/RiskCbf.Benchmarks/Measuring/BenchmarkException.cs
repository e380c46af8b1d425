namespace RiskCbf.Benchmarks.Measuring;

/// <summary>An answer was wrong or did not come, so there is no figure to report.</summary>
internal sealed class BenchmarkException(string message) : Exception(message)
{
    public static void ThrowUnless(bool condition, string message)
    {
        if (!condition)
        {
            throw new BenchmarkException(message);
        }
    }
}
