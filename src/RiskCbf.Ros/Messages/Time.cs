namespace RiskCbf.Ros.Messages;

internal sealed partial class Time
{
    private const long NanosecondsPerSecond = 1_000_000_000;

    /// <summary>Both fields as one number, the form in which the clocks count.</summary>
    public long Nanoseconds
    {
        get => (Sec * NanosecondsPerSecond) + Nanosec;
        set
        {
            var (seconds, rest) = Math.DivRem(value, NanosecondsPerSecond);
            Sec = (int)(rest < 0 ? seconds - 1 : seconds);
            Nanosec = (uint)(rest < 0 ? rest + NanosecondsPerSecond : rest);
        }
    }
}
