using RiskCbf.MobileBase;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>The messages on a topic that are from one frame, and cover one sector of it.</summary>
internal sealed class SensorStream
{
    // In radians. Some drivers start each scan at a slightly different angle.
    private const double MaxSectorShift = 0.5;

    private readonly double _middle;
    private readonly int _maxBeams;

    public SensorStream(int index, string frame, in Scan first, int maxBeams)
    {
        Index = index;
        Frame = frame;
        _middle = Middle(first);
        _maxBeams = maxBeams;
    }

    public int Index { get; }

    public string Frame { get; }

    public ScanCheck Check => field ??= new ScanCheck(_maxBeams);

    /// <summary>That of the last message that was accepted.</summary>
    public long LastStamp { get; set; }

    /// <summary>The first time at which that message is too old.</summary>
    public long Expiry { get; set; } = long.MinValue;

    /// <summary>Whether it has alternated with another stream. The base may then not drive without it.</summary>
    public bool TakesTurns { get; set; }

    /// <summary>What to say when it has expired, once that has been needed.</summary>
    public Reason? Silence { get; set; }

    public bool Carries(string frame, in Scan scan)
    {
        double span = Math.Abs(scan.AngleIncrement) * scan.Ranges.Length;
        double shift = Math.Abs(Pose2.Wrap(Middle(scan) - _middle));

        // A whole turn has no sector, and neither has a scan that is empty or makes no sense.
        bool isOtherSector = span is > 0 and < 1.5 * Math.PI && shift > Math.Min(span / 2, MaxSectorShift);
        return FrameTree.AreSame(frame, Frame) && !isOtherSector;
    }

    private static double Middle(in Scan scan) => scan.AngleMin + scan.AngleIncrement * (scan.Ranges.Length - 1) / 2;
}
