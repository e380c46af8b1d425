using System.Diagnostics;

namespace RiskCbf.Benchmarks.Measuring;

/// <summary>Times rivals by turns, so that whatever else the machine does falls on both alike.</summary>
internal static class Timing
{
    // Long beside the clock's resolution, and short beside the scheduler's time slice.
    private const double TurnSeconds = 200e-6;
    private const int FewestTurns = 11;

    public static double SecondsSince(long start) => (Stopwatch.GetTimestamp() - start) / (double)Stopwatch.Frequency;

    /// <summary>The median time of one call of each action, in seconds.</summary>
    public static (double First, double Second) ByTurns(Action first, Action second, double seconds)
    {
        // Turns of unequal length would not be interrupted equally often.
        double firstCall = Uninterrupted(() => Mean(first, 1));
        double secondCall = Uninterrupted(() => Mean(second, 1));
        double turn = Math.Max(TurnSeconds, Math.Max(firstCall, secondCall));
        List<double> ofFirst = [];
        List<double> ofSecond = [];
        long start = Stopwatch.GetTimestamp();
        while (ofFirst.Count < FewestTurns || SecondsSince(start) < seconds)
        {
            ofFirst.Add(Mean(first, (int)Math.Round(turn / firstCall)));
            ofSecond.Add(Mean(second, (int)Math.Round(turn / secondCall)));
        }

        return (Quantile(ofFirst, 0.5), Quantile(ofSecond, 0.5));
    }

    /// <summary>The least of five. Work that was interrupted is fast when repeated, and hard work is not.</summary>
    public static double Uninterrupted(Func<double> time) => Enumerable.Range(0, 5).Min(_ => time());

    public static double Mean(Action action, int calls)
    {
        long start = Stopwatch.GetTimestamp();
        for (int call = 0; call < calls; call++)
        {
            action();
        }

        return SecondsSince(start) / calls;
    }

    /// <summary>The least sample that this share of them does not exceed. It sorts the list.</summary>
    public static double Quantile(List<double> samples, double share)
    {
        samples.Sort();
        return samples[(int)Math.Ceiling(share * samples.Count) - 1];
    }

    public static string Micro(double seconds) => $"{Report.Round(seconds * 1e6)} µs";
}
