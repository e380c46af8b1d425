using RiskCbf.Numerics;

namespace RiskCbf.MobileBase;

/// <summary>
/// All barriers of a base and the paths that they are held along: the test that a command has to pass.
/// </summary>
internal sealed class StoppingCondition(MobileBaseModel model, Disturbance disturbance, PathBarriers[] groups)
{
    /// <summary>A slack may be negative by this many metres.</summary>
    public const double Tolerance = 1e-8;

    private readonly StoppingPath[] _paths = CreatePaths(model, disturbance);

    public int Capacity { get; } = groups.Sum(group => group.Capacity);

    /// <summary>How many slacks an evaluation writes in this step.</summary>
    public int Count { get; private set; }

    /// <summary>The paths of the command that was last evaluated.</summary>
    public ReadOnlySpan<StoppingPath> Paths => _paths;

    /// <summary>The least h. NaN if a barrier is not defined on the way to a stop.</summary>
    public double MinH { get; private set; }

    public StopOutcome StopOutcome { get; private set; }

    /// <summary>Works out what a stop gives. Returns false if that path is too long to predict.</summary>
    public bool Prepare(
        OdometryTrack odometry, double scanAge, Timeline<Velocity2> sent, double time, Velocity2 nominal)
    {
        foreach (StoppingPath path in _paths)
        {
            path.PredictCommitted(odometry, scanAge, sent, time);
        }

        if (!Predict(Velocity2.Zero))
        {
            return false;
        }

        Velocity2 present = _paths[0].CommittedVelocity;
        double speed = Math.Max(present.Speed, nominal.Speed);
        double turnRate = Math.Max(Math.Abs(present.Yaw), Math.Abs(nominal.Yaw));
        Count = 0;
        MinH = double.PositiveInfinity;
        StopOutcome = StopOutcome.Clear;
        foreach (PathBarriers group in groups)
        {
            group.Prepare(_paths, speed, turnRate);
            Count += group.Count;
            MinH = Math.Min(MinH, group.MinH);
            if (group.StopOutcome > StopOutcome)
            {
                StopOutcome = group.StopOutcome;
            }
        }

        return true;
    }

    /// <summary>
    /// Writes each barrier's slack under a command, and returns the least: −∞ if its path is too long.
    /// </summary>
    public double Evaluate(Velocity2 command, Span<double> slack) =>
        Evaluate(command, SlackKind.Condition, slack, baseline: []);

    /// <summary>The same, but it may leave out the barriers that are not active in the baseline's slacks.</summary>
    public double EvaluateActive(Velocity2 command, ReadOnlySpan<double> baseline, Span<double> slack) =>
        Evaluate(command, SlackKind.Condition, slack, baseline);

    /// <summary>The figures of a result. It leaves the slacks of the condition in <paramref name="slack"/>.</summary>
    public FilterResult Describe(Velocity2 command, Span<double> slack)
    {
        // Inside a margin, the barrier to name is the one that is violated most. Otherwise it is the most active one.
        FilterResult result;
        bool insideMargin = Evaluate(command, SlackKind.Clearance, slack, baseline: []) < -Tolerance;
        if (insideMargin)
        {
            result = DescribeLeastSlack(slack);
            Evaluate(command, slack);
        }
        else
        {
            Evaluate(command, slack);
            result = DescribeLeastSlack(slack);
        }

        return result with { MinH = MinH, ExitProbability = ExitProbability() };
    }

    /// <summary>
    /// Only braking is guaranteed, so the way to a stop is known only between extremes. Each is taken with and without
    /// the disturbance's mean, which so can only cost clearance: a measured mean mostly says that the base was slower
    /// than told, and that does not push it back from a wall.
    /// </summary>
    private static StoppingPath[] CreatePaths(MobileBaseModel model, Disturbance disturbance)
    {
        IEnumerable<StoppingPath> Extremes(bool drifts) => Enum.GetValues<CommandResponse>()
            .Select(response => new StoppingPath(model, disturbance, response, drifts));

        return Dense.IsZero(disturbance.Mean)
            ? [.. Extremes(drifts: false)]
            : [.. Extremes(drifts: false), .. Extremes(drifts: true)];
    }

    private double Evaluate(Velocity2 command, SlackKind kind, Span<double> slack, ReadOnlySpan<double> baseline)
    {
        if (!Predict(command))
        {
            return double.NegativeInfinity;
        }

        double least = PathBarriers.MaxSlack;
        foreach (PathBarriers group in groups)
        {
            least = Math.Min(least, group.Evaluate(_paths, kind, slack, baseline));
            slack = slack[group.Count..];
            if (!baseline.IsEmpty)
            {
                baseline = baseline[group.Count..];
            }
        }

        return least;
    }

    /// <summary>The union bound over the groups, each on its worst path, at the end of the command's step.</summary>
    private double ExitProbability()
    {
        double sum = 0;
        foreach (PathBarriers group in groups)
        {
            double worst = 0;
            foreach (StoppingPath path in _paths)
            {
                worst = Math.Max(worst, group.ExitProbability(path.AfterStep));
            }

            sum += worst;
        }

        return Math.Min(sum, 1);
    }

    private FilterResult DescribeLeastSlack(ReadOnlySpan<double> slack)
    {
        var result = new FilterResult { Barrier = groups[0].Name, H = double.PositiveInfinity };
        double leastRoom = double.PositiveInfinity;
        foreach (PathBarriers group in groups)
        {
            for (int i = 0; i < group.Count; i++)
            {
                // Among barriers whose slack is capped, the nearest is the one to name.
                var (h, margin, scale) = group.ValueOf(i);
                double room = slack[i] < PathBarriers.MaxSlack
                    ? slack[i]
                    : PathBarriers.MaxSlack + Math.Max(h / scale, 0);
                if (room < leastRoom)
                {
                    leastRoom = room;
                    double violation = room < -Tolerance ? -room * scale : 0;
                    result = new FilterResult { Barrier = group.Name, H = h, Margin = margin, Violation = violation };
                }
            }

            slack = slack[group.Count..];
        }

        return result;
    }

    /// <summary>Returns false if any path is too long to predict.</summary>
    private bool Predict(Velocity2 command)
    {
        bool complete = true;
        foreach (StoppingPath path in _paths)
        {
            complete &= path.PredictStopAfter(command);
        }

        return complete;
    }
}
