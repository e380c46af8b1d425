using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>
/// The points that one sensor's barriers keep the base from, laid out for SIMD. They are in odometry's frame, where
/// they stay put while the base moves.
/// </summary>
/// <param name="capacity">A multiple of the SIMD width.</param>
internal sealed class Returns(int capacity)
{
    private readonly double[] _x = new double[capacity];
    private readonly double[] _y = new double[capacity];
    private readonly double[] _variance = new double[capacity];

    /// <summary>The time of the newest reading, or null if there is no usable one.</summary>
    public double? Stamp { get; set; }

    public int Count { get; private set; }

    public int Room => capacity - Count;

    /// <summary>The first so many are remembered from earlier readings.</summary>
    public int RememberedCount { get; set; }

    /// <summary>The count in whole vectors. The last return is repeated to fill them.</summary>
    public int PaddedCount { get; private set; }

    public ReadOnlySpan<double> X => _x;

    public ReadOnlySpan<double> Y => _y;

    /// <summary>Of the error in each one's place relative to the base, at the time of <see cref="Stamp"/>.</summary>
    public ReadOnlySpan<double> Variance => _variance;

    public void Clear()
    {
        Stamp = null;
        Count = 0;
        RememberedCount = 0;
        PaddedCount = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double x, double y, double variance)
    {
        _x[Count] = x;
        _y[Count] = y;
        _variance[Count] = variance;
        Count++;
    }

    /// <summary>Call this after the last <see cref="Add"/>.</summary>
    public void Complete(double stamp)
    {
        Stamp = stamp;
        for (PaddedCount = Count; PaddedCount % Lanes.Count != 0; PaddedCount++)
        {
            _x[PaddedCount] = _x[Count - 1];
            _y[PaddedCount] = _y[Count - 1];
            _variance[PaddedCount] = _variance[Count - 1];
        }
    }
}
