using System.Diagnostics;
using System.Runtime.CompilerServices;
using RiskCbf.Ros;
using RiskCbf.Ros.Client;

namespace RiskCbf.Testing;

/// <summary>Waits on conditions. The limit only ends a test that has already failed.</summary>
internal static class Wait
{
    public static readonly TimeSpan Limit = TimeSpan.FromSeconds(60);

    public static void Until(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string text = "") =>
        Poll(condition, () => Thread.Sleep(2), text);

    public static void SpinUntil(
        this Node node, Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string text = "") =>
        Poll(condition, () => node.SpinOnce(TimeSpan.FromMilliseconds(2)), text);

    private static void Poll(Func<bool> condition, Action pause, string text)
    {
        for (var elapsed = Stopwatch.StartNew(); !condition(); pause())
        {
            Assert.True(elapsed.Elapsed < Limit, $"Gave up waiting for {text}");
        }
    }
}
