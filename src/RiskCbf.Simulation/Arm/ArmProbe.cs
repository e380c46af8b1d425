using RiskCbf.Arm;
using RiskCbf.Arm.Collision;
using RiskCbf.Arm.Conditions;
using RiskCbf.Stage.Robots.Arm;

namespace RiskCbf.Simulation.Arm;

/// <summary>Measures a simulated arm with the filter's own geometry, and finds positions to send it to.</summary>
/// <param name="robot">An arm with collision sets. The probe works on a copy.</param>
internal sealed class ArmProbe(ArmRobot robot)
{
    private const int MostDraws = 5000;

    // In metres. A start is this far from everything, and a goal this deep in something.
    private const double Room = 0.01;

    private readonly ArmFilter _filter = ((ArmRobot)robot.With(robot.Options)).PathFilter!;

    public void Reset() => _filter.Reset();

    /// <summary>The least h of all barriers.</summary>
    public double LeastValue(ReadOnlySpan<double> position) => _filter.Measure(position);

    /// <summary>Writes the gradient of that barrier, at the position that was measured last.</summary>
    public void GradientOfLeast(Span<double> gradient) => _filter.Least().Gradient(_filter.Path, gradient);

    /// <summary>A lower bound on the least distance of a set's pairs, or of all. It is negative in contact.</summary>
    public double Distance(ReadOnlySpan<double> position, CollisionSet? set = null)
    {
        _filter.Measure(position);
        double least = double.PositiveInfinity;
        foreach (CollisionBarrier barrier in _filter.Collisions!.InUse)
        {
            if (set is null || barrier.Bodies.Set == set)
            {
                barrier.MeasureAtStart(_filter.Path, CollisionBarriers.NearContact);
                least = Math.Min(least, barrier.Distance);
            }
        }

        return least;
    }

    /// <exception cref="InputException">None was found.</exception>
    public double[] DrawFreePosition(Random random) =>
        Draws(random).FirstOrDefault(position => LeastValue(position) >= Room)
        ?? Draws(random).FirstOrDefault(position => LeastValue(position) >= 0)
        ?? throw new InputException(
            $"none of {MostDraws} random positions keeps every clearance; see 'risk-cbf check'");

    /// <summary>A position in contact with a set, and if possible with no other. Null if none was found.</summary>
    public double[]? DrawCollidingPosition(CollisionSet set, Random random)
    {
        CollisionSet[] others = [.. robot.Options.SafeSets.OfType<CollisionSet>().Where(other => other != set)];
        double[][] found = [.. Draws(random).Where(position => Distance(position, set) < 0).Take(8)];
        return found.FirstOrDefault(position => others.All(other => Distance(position, other) > Room))
            ?? found.FirstOrDefault();
    }

    private IEnumerable<double[]> Draws(Random random) => Enumerable.Range(0, MostDraws)
        .Select(_ => robot.Arm.Limits.Select(limits => limits.Draw(random)).ToArray());
}
