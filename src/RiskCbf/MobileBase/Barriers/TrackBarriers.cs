using RiskCbf.Barriers;

namespace RiskCbf.MobileBase;

/// <summary>
/// One barrier for each moving obstacle that a sensor tracks: the distance d between the footprint and the obstacle's
/// disc, where that is predicted to be at the same time. The margin is <c>κ sqrt(σ_prediction² + σ_pose²)</c>.
/// </summary>
/// <remarks>
/// It holds only while the base moves, so the base is at rest before the obstacle can reach it: passive safety. The
/// obstacle decides how fast the room shrinks, so there is no slow-down zone.
/// </remarks>
internal sealed class TrackBarriers(int sensor, SensorSet set, SetContext context)
    : PathBarriers(set.Name, context, ObstacleTracker.MaxTracks)
{
    // In m/s. With the obstacle's speed, it bounds how fast a margin grows or a distance falls at one pose.
    private const double MaxMarginGrowth = 3;

    private readonly Track[] _tracks = new Track[ObstacleTracker.MaxTracks];
    private readonly Encounter[] _atStop = new Encounter[ObstacleTracker.MaxTracks];
    private Footprint _footprint = null!;
    private int _count;

    public override int Count => _count;

    public override void Prepare(in Situation situation)
    {
        _footprint = situation.Memory.Footprint;
        _count = 0;
        MinH = double.PositiveInfinity;
        double leastDistance = double.PositiveInfinity;
        foreach (ref readonly Track track in situation.Memory.Sensors[sensor].Tracker.Tracks)
        {
            if (track.IsMoving)
            {
                Encounter closest = Closest(track, situation.StopPaths, SlackKind.Clearance);
                _tracks[_count] = track;
                _atStop[_count] = closest;
                _count++;
                MinH = Math.Min(MinH, closest.Clearance);
                leastDistance = Math.Min(leastDistance, closest.Distance);
            }
        }

        StopOutcome = MinH >= 0 ? StopOutcome.Clear : StopOutcome.InsideMargin;
        if (leastDistance < 0)
        {
            StopOutcome = StopOutcome.Collision;
        }
    }

    public override double Evaluate(StoppingPath[] paths, SlackKind kind, Span<double> slack)
    {
        double least = MaxSlack;
        for (int i = 0; i < _count; i++)
        {
            slack[i] = Math.Min(Closest(_tracks[i], paths, kind).Clearance, MaxSlack);
            least = Math.Min(least, slack[i]);
        }

        return least;
    }

    public override BarrierValue ValueOf(int index) =>
        new(_atStop[index].Clearance, _atStop[index].Margin, Scale: 1, BaseReason.GivingWay);

    /// <summary>
    /// Where an obstacle goes after the step is its own choice, and its returns have barriers of their own.
    /// </summary>
    public override double ExitProbability(in PathPose pose) => 0;

    /// <summary>
    /// The moment of the least clearance while the base moves. Its distance is infinite if there is none.
    /// </summary>
    private Encounter Closest(in Track track, StoppingPath[] paths, SlackKind kind)
    {
        var closest = new Encounter(double.PositiveInfinity, 0);
        double timeStep = StoppingPath.Resolution / (track.Speed + MaxMarginGrowth);
        foreach (StoppingPath path in paths)
        {
            ReadOnlySpan<PathTime> times = path.Times;
            for (int k = Math.Max(FirstPose(path, kind), 1); k < times.Length; k++)
            {
                // A slow base takes long from one pose to the next, and the obstacle moves on meanwhile.
                double time = times[k].Time;
                while (times[k].Moves && time > times[k - 1].Time)
                {
                    Encounter encounter = At(track, path.Poses[k], time);
                    double spare = encounter.Clearance - closest.Clearance;
                    closest = spare < 0 ? encounter : closest;
                    time -= timeStep * Math.Max(spare / StoppingPath.Resolution, 1);
                }
            }
        }

        return closest;
    }

    private Encounter At(in Track track, in PathPose pose, double time)
    {
        var (x, y) = track.PositionAt(time);
        var (forward, left) = pose.Frame.Locate(x, y);
        double poseError = pose.Covariance.RmsDisplacement(_footprint.MaxCornerDistance);
        return new(
            Distance: _footprint.Distance(forward, left) - track.Radius,
            Margin: Kappa * Math.Sqrt(track.VarianceAt(time) + poseError * poseError));
    }

    private readonly record struct Encounter(double Distance, double Margin)
    {
        public double Clearance => Distance - Margin;
    }
}
