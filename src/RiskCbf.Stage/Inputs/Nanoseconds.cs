namespace RiskCbf.Stage.Inputs;

/// <summary>The stage keeps time in whole nanoseconds, as ROS does. Parameters and models use seconds.</summary>
internal static class Nanoseconds
{
    public const long PerSecond = 1_000_000_000;

    public static long FromSeconds(double seconds) => (long)Math.Round(seconds * 1e9);

    public static double ToSeconds(long nanoseconds) => nanoseconds / 1e9;
}
