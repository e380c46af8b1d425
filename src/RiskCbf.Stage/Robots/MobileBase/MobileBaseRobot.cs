using RiskCbf.MobileBase;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>A base with odometry and sensors, between two topics of twists.</summary>
/// <param name="options">With a <see cref="MobileBaseModel"/>.</param>
/// <param name="settings">Its other parameters.</param>
internal sealed class MobileBaseRobot(FilterOptions options, MobileBaseSettings settings) : IRobot
{
    private readonly MobileBaseFilter _filter = new(options, settings.Obstacles, settings.Correction);

    public FilterOptions Options { get; } = options;

    public MobileBaseModel Model => _filter.Model;

    public MobileBaseSettings Settings => settings;

    public SensingSettings Sensing => _filter.Sensing;

    public bool FeedsEstimator => true;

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
        Velocity2 nominal = Model.ToVelocity(input.Nominal);
        if (memory.Prepare(input, _filter.Reach(memory.History, now, nominal)) is { } fault)
        {
            return FilterResult.Fallback(fault);
        }

        FilterResult result = _filter.Step(memory.History, now, nominal, out Velocity2 safe);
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
        return velocity.Speed + Math.Abs(velocity.Yaw) * Model.Footprint.Circumradius;
    }

    public IRobot With(FilterOptions options) => new MobileBaseRobot(options, settings);

    public PredictionError CreatePredictionError() => new BasePredictionError(Model.Configured);

    public void DescribeAdaptedParameters(AdaptedDisturbance message)
    {
        message.ParameterNames.Set([
            MobileBaseParameters.Delay.Name,
            MobileBaseParameters.Deceleration.Name,
            MobileBaseParameters.AngularDeceleration.Name,
        ]);
        message.ParameterValues.Set([Model.Delay, Model.Deceleration, Model.AngularDeceleration]);
    }

    public IEnumerable<Finding> Check() => BaseCheck.Run(Options);
}
