using RiskCbf.MobileBase;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>A base with odometry and lasers, between two topics of twists.</summary>
/// <param name="options">With a <see cref="MobileBaseModel"/>.</param>
/// <param name="quietAfter">The seconds of stops after which no more are sent.</param>
internal sealed class MobileBaseRobot(FilterOptions options, double quietAfter) : IRobot
{
    private readonly MobileBaseFilter _filter = new(options);

    public FilterOptions Options { get; } = options;

    public MobileBaseModel Model => _filter.Model;

    public double QuietAfter => quietAfter;

    public MessageTypes Messages =>
        new([new OdometryAdapter()], [new TwistAdapter(Model), new TwistStampedAdapter(Model)])
        {
            MarkerFrame = "odom",
        };

    public IRobotMemory CreateMemory(MemoryContext context) => new MobileBaseMemory(this, context);

    public FilterResult Filter(in FilterInput input, Span<double> command)
    {
        var memory = (MobileBaseMemory)input.Memory;
        double now = Nanoseconds.ToSeconds(input.Now);
        FilterResult result = _filter.Step(memory.History, now, Model.ToVelocity(input.Nominal), out Velocity2 safe);
        Model.ToInput(safe, command);
        if (result.Status != StepStatus.Fallback)
        {
            memory.Markers.Record(_filter, memory.History);
        }

        return result;
    }

    public bool Stop(IRobotMemory memory, StateSample? state, Span<double> command)
    {
        command.Clear();
        return true;
    }

    public double? SpeedOf(ReadOnlySpan<double> command)
    {
        Velocity2 velocity = Model.ToVelocity(command);
        double reach = Model.Footprint.MaxCornerDistance + Model.Footprint.Radius;
        return double.Hypot(velocity.X, velocity.Y) + Math.Abs(velocity.Yaw) * reach;
    }

    public IRobot With(FilterOptions options) => new MobileBaseRobot(options, quietAfter);

    public PredictionError CreatePredictionError() => new BasePredictionError(Model);

    public IEnumerable<Finding> Check() => BaseCheck.Run(Options);
}
