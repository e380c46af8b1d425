using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.Generic;

/// <summary>A plant that is nothing but its equations. Only the user can say what stops it.</summary>
/// <param name="options">The model, the sets and the limits.</param>
/// <param name="stop"><c>fallback.command</c>, if it is set.</param>
internal sealed class GenericRobot(FilterOptions options, double[]? stop) : IRobot
{
    private readonly WrappedAngles _angles = new(options);

    public FilterOptions Options => OneStepFilter.Options;

    public SafetyFilter OneStepFilter { get; } = new(options);

    public bool HasStop => stop is not null;

    public static GenericRobot Read(RobotRequest request, Model model)
    {
        FilterOptions options = request.ReadOptions(model);
        return new GenericRobot(options, request.ReadStopCommand(options));
    }

    public FilterResult Filter(in FilterInput input, Span<double> command) =>
        OneStepFilter.Step(_angles.Unwrap(input.State.Values), input.Nominal, command);

    public bool Stop(IRobotMemory memory, StateSample? state, Span<double> command)
    {
        stop?.CopyTo(command);
        return HasStop;
    }

    public IRobot With(FilterOptions options) => new GenericRobot(options, stop);
}
