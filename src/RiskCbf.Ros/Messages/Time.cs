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
            long seconds = value / NanosecondsPerSecond;
            long nanoseconds = value % NanosecondsPerSecond;
            if (nanoseconds < 0)
            {
                // Only the seconds have a sign.
                seconds--;
                nanoseconds += NanosecondsPerSecond;
            }

            Sec = (int)seconds;
            Nanosec = (uint)nanoseconds;
        }
    }
}
