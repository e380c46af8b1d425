using RiskCbf.Barriers;

namespace RiskCbf.MobileBase;

/// <summary>The poses at which no return of one laser lies within the footprint.</summary>
internal class ScanSet : SafeSet
{
    public ScanSet(string name, double rangeStdDev)
        : base(name) => RangeStdDev = Require.NotNegative(rangeStdDev, Setting("range_stddev"));

    public double RangeStdDev { get; }

    /// <summary>Its barriers come with each scan, so it has none that are fixed.</summary>
    internal sealed override IEnumerable<BarrierDefinition> Define(SetContext context) =>
        context.Model is MobileBaseModel
            ? []
            : throw new FilterConfigurationException(Setting("type"), "is scan, which needs model.type: mobile_base");
}
