using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Stage;

/// <summary>The parameters, the clocks and the bypass, read once for a whole step.</summary>
internal readonly record struct StepContext(FilterSetup Setup, long Now, long SteadyStart, bool IsBypassed)
{
    /// <summary>Whatever the robot's filter does, no command gets out that is not finite and within limits.</summary>
    public FilterResult Filter(Span<double> command, in FilterInput input)
    {
        try
        {
            FilterResult result = IsBypassed
                ? Bypass.Creep(Setup, input.Nominal, command)
                : Setup.Robot.Filter(input, command);
            bool isUsable = result.Status == StepStatus.Fallback || Setup.InputLimits.Contains(command);
            return isUsable ? result : FilterResult.Fallback(FallbackReason.CommandOutsideLimits);
        }
        catch (Exception error)
        {
            return FilterResult.Fallback(FallbackReason.InternalFailure(error));
        }
    }
}
