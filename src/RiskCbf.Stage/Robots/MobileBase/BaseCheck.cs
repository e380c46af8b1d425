using RiskCbf.MobileBase;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>What a base's settings mean in metres, from the filter's own step towards a return dead ahead.</summary>
internal static class BaseCheck
{
    private const float FarAway = 1000;
    private const double Cruise = 1;

    public static IEnumerable<Finding> Run(FilterOptions options)
    {
        foreach (SensorSet set in options.SafeSets.OfType<SensorSet>())
        {
            var filter = new MobileBaseFilter(options with { SafeSets = [set] });
            double speed = Math.Min(options.InputMax?[0] ?? Cruise, Cruise);
            FilterResult standing = Approach(filter, 0);
            FilterResult moving = Approach(filter, speed);
            if (moving.Status == StepStatus.Fallback)
            {
                yield return new("base_margin", FindingLevel.Warning, Basis.Exact, $"At {speed} m/s, {moving.Reason}.");
                continue;
            }

            double stoppingDistance = filter.Model.Footprint.Distance(FarAway, 0) - moving.H - moving.Margin;
            yield return new("base_margin", FindingLevel.Note, Basis.Exact,
                $"With a fresh scan from '{set.Name}', the margin ahead is {standing.Margin:F3} m at rest. "
                + $"At {speed} m/s it is {moving.Margin:F3} m, beyond a way to a stop of {stoppingDistance:F2} m.");
        }
    }

    private static FilterResult Approach(MobileBaseFilter filter, double speed)
    {
        BaseMemory memory = filter.CreateMemory();
        memory.Observe(0, default, new(speed, 0, 0));
        memory.Observe(0, new Scan
        {
            Timing = ScanTiming.At(0),
            Mount = RigidTransform.Identity,
            AngleMin = 0,
            AngleIncrement = 0,
            RangeMin = 0,
            RangeMax = FarAway,
            Ranges = [FarAway],
        });
        return filter.Step(memory, 0, default, out _);
    }
}
