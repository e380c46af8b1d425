using System.Runtime.CompilerServices;
using RiskCbf.Barriers;

namespace RiskCbf.MobileBase;

/// <summary>The poses at which no return of one sensor lies within the footprint.</summary>
internal class SensorSet : SafeSet
{
    public SensorSet(string name, double rangeStdDev, double? rangeBiasStdDev = null)
        : base(name)
    {
        RangeStdDev = Require.NotNegative(rangeStdDev, Setting("range_stddev"));
        RangeBiasStdDev = Require.NotNegative(rangeBiasStdDev ?? rangeStdDev, Setting("range_bias_stddev"));
        Require.That(
            RangeBiasStdDev <= RangeStdDev,
            Setting("range_bias_stddev"),
            $"is {RangeBiasStdDev}, but it is a part of range_stddev, which is {RangeStdDev}");
    }

    public double RangeStdDev { get; }

    /// <summary>The part of the range's noise that all beams share. The rest averages out along a surface.</summary>
    public double RangeBiasStdDev { get; }

    /// <summary>Polygons in the base's frame whose returns are no obstacles.</summary>
    public Footprint[] Ignore { get; init; } = [];

    /// <summary>The set's <c>type</c>.</summary>
    public virtual string TypeName => "scan";

    /// <summary>The most beams in one of its scans.</summary>
    public virtual int MaxBeams => Scan.MaxBeams;

    /// <summary>The most returns that are remembered, those of the newest scan included.</summary>
    public int MemorySize => (MaxBeams / 1024 + 4) * 1024;

    /// <summary>The most barriers that it has. A return whose time is in doubt stands in several places.</summary>
    public virtual int Capacity => 2 * MemorySize;

    /// <summary>The variance of a return of which a share of the independent noise is left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Variance(double noiseShare) =>
        noiseShare * RangeStdDev * RangeStdDev + (1 - noiseShare) * RangeBiasStdDev * RangeBiasStdDev;

    /// <summary>Whether a point of the base's frame is in a polygon to ignore.</summary>
    public bool Ignores(double x, double y)
    {
        foreach (Footprint polygon in Ignore)
        {
            if (polygon.Contains(x, y))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Its barriers come with each message, so it has none that are fixed.</summary>
    internal sealed override IEnumerable<BarrierDefinition> Define(SetContext context) =>
        context.Model is MobileBaseModel
            ? []
            : throw new FilterConfigurationException(
                Setting("type"), $"is {TypeName}, which needs model.type: mobile_base");
}
