using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate.Response;

/// <summary>A parameter that states a rate, beside what the log says of it.</summary>
/// <param name="Parameter">Such as <c>model.deceleration</c>.</param>
/// <param name="Unit">Such as <c>m/s²</c>.</param>
/// <param name="Configured">The value in force.</param>
/// <param name="IsBraking">Whether the filter counts on it to stop the robot.</param>
/// <param name="Estimate">What was measured.</param>
internal sealed record MeasuredRate(
    string Parameter, string Unit, double Configured, bool IsBraking, RateEstimate Estimate);

/// <summary>
/// How a robot follows velocity commands: for each axis a delay, a rate of speeding up and one of braking. They are
/// fitted together, since a slow ramp alone would be taken for a delay. An axis's delay is the one with the greatest
/// profile likelihood, found on a grid and refined by golden-section search. The robot's is the longest.
/// </summary>
internal sealed class ResponseFit
{
    private const int FewestMoves = 20;
    private const double DelayGrid = 0.2;
    private const double DelayTolerance = 0.004;

    // A delay that is this share of a step over a whole number of them is rounded down, and any more up.
    private const double RoundingSlack = 0.25;

    private ResponseFit(AxisFit[] fits, double delay, bool delayDiffers, double dt)
    {
        Delay = delay;
        DelayInSteps = (int)Math.Ceiling(delay / dt - RoundingSlack);
        DelayDiffers = delayDiffers;

        List<MeasuredRate> rates = [];
        List<AxisRamp> ramps = [];
        foreach (AxisFit fit in fits)
        {
            VelocityAxis axis = fit.Axis;
            RateEstimate acceleration = fit.Acceleration();
            RateEstimate deceleration = fit.Deceleration();
            AddRate(axis.Acceleration, isBraking: false, acceleration);
            AddRate(axis.Deceleration, isBraking: true, deceleration);
            if (acceleration.Value is not null || deceleration.Value is not null)
            {
                var ramp = new Ramp(
                    WithinModel(acceleration, axis.Acceleration), WithinModel(deceleration, axis.Deceleration));
                ramps.Add(new AxisRamp(axis, ramp));
            }

            void AddRate(RateLimit limit, bool isBraking, RateEstimate estimate)
            {
                if (limit.Parameter is not null)
                {
                    rates.Add(new MeasuredRate(limit.Parameter, $"{axis.Unit}/s²", limit.Value, isBraking, estimate));
                }
            }
        }

        // Where two axes share a parameter, the slower one counts.
        Rates = [.. rates
            .GroupBy(rate => rate.Parameter)
            .Select(shared => shared.MinBy(rate => rate.Estimate.Value ?? rate.Estimate.AtLeast ?? double.MaxValue)!)];
        RampsWithinModel = ramps;
    }

    /// <summary>In seconds. It is the assumed delay, unless another fits clearly better.</summary>
    public double Delay { get; }

    public int DelayInSteps { get; }

    public bool DelayDiffers { get; }

    /// <summary>One for each parameter of an axis that was commanded.</summary>
    public IReadOnlyList<MeasuredRate> Rates { get; }

    /// <summary>The measured ramps, but none slower than the filter allows for.</summary>
    public IReadOnlyList<AxisRamp> RampsWithinModel { get; }

    /// <summary>Null if the robot was hardly told to move.</summary>
    public static ResponseFit? Of(
        IReadOnlyList<Stretch> stretches, IReadOnlyList<VelocityAxis> axes, double assumedDelay, double dt)
    {
        if (stretches.Sum(stretch => stretch.Moves.Length) < FewestMoves)
        {
            return null;
        }

        VelocityAxis[] commanded = [.. axes.Where(axis => AxisFit.TopSpeed(stretches, axis) > 0)];
        if (commanded is [])
        {
            return null;
        }

        AxisFit[] best = [.. commanded.Select(axis => FitWithBestDelay(stretches, axis))];
        AxisFit At(double delay, AxisFit fit) => new(stretches, fit.Axis, delay);
        bool RulesOut(AxisFit fit, double delay) => fit.IsClearlyBetterThan(At(delay, fit));

        // An axis whose commands hardly change fits any delay, and has no say.
        double delay = best
            .Where(fit => RulesOut(fit, assumedDelay))
            .Select(fit => fit.Delay)
            .DefaultIfEmpty(assumedDelay)
            .Max();
        if (delay < assumedDelay && best.Any(fit => fit.Delay > delay && RulesOut(fit, delay)))
        {
            delay = assumedDelay;
        }

        // The assumed delay stands if it is long enough, and by less than a step.
        double shortfall = delay - assumedDelay;
        bool differs = shortfall > RoundingSlack * dt || shortfall < -dt;
        AxisFit[] chosen = [.. best.Select(fit => RulesOut(fit, delay) ? fit : At(delay, fit))];
        return new ResponseFit(chosen, delay, differs, dt);
    }

    private static AxisFit FitWithBestDelay(IReadOnlyList<Stretch> stretches, VelocityAxis axis)
    {
        double CostOf(double delay) => new AxisFit(stretches, axis, delay).Cost;
        int gridPoints = (int)Math.Round(DrivingLog.LongestDelay / DelayGrid) + 1;
        double coarse = Enumerable.Range(0, gridPoints).Select(k => k * DelayGrid).MinBy(CostOf);
        double low = Math.Max(coarse - DelayGrid, 0);
        double high = Math.Min(coarse + DelayGrid, DrivingLog.LongestDelay);
        return new AxisFit(stretches, axis, GoldenSection.Minimize(CostOf, low, high, DelayTolerance));
    }

    private static double WithinModel(RateEstimate measured, RateLimit configured) =>
        Math.Max(measured.Value ?? double.PositiveInfinity, configured.Value);
}
