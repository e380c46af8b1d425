using RiskCbf.MobileBase;
using RiskCbf.Nodes.Adapters;
using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Monitoring.Errors;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.MobileBase;

/// <summary>A base with odometry and lasers, between two topics of twists.</summary>
/// <param name="model">The base.</param>
/// <param name="quietAfter">The seconds of stops after which no more are sent.</param>
internal sealed class MobileBaseSetup(MobileBaseModel model, double quietAfter) : ModelSetup(model)
{
    private readonly BaseFrame _frame = new();

    public MobileBaseModel Base => (MobileBaseModel)Model;

    public double QuietAfter => quietAfter;

    public override IReadOnlyList<StateAdapter> StateAdapters => [new OdometryAdapter(_frame)];

    public override IReadOnlyList<CommandAdapter> CommandAdapters =>
        [new TwistAdapter(Base), new TwistStampedAdapter(Base, _frame)];

    public override double[] Stop => new double[Model.InputCount];

    public override string MarkerFrame => "odom";

    /// <summary>Being held back in front of a wall is what the filter is for.</summary>
    public override bool IsGrave(string reason) => reason == BaseReason.CannotStopInTime.Text;

    public override IStepFilter CreateFilter(FilterOptions options) => new StandingStart(new MobileBaseFilter(options));

    public override Guard CreateGuard() => new MobileBaseGuard(Base, _frame);

    public override Motion CreateMotion() => new BaseMotion(Base);
}

/// <summary>The frame that the base's footprint and twists are given in: the child frame of its odometry.</summary>
internal sealed class BaseFrame
{
    public string Name { get; set; } = "";
}
