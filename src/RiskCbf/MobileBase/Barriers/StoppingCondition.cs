namespace RiskCbf.MobileBase;

/// <summary>
/// All barriers of a base and the paths that they are held along: the test that a command has to pass.
/// </summary>
internal sealed class StoppingCondition(MobileBaseModel model, MotionNoise noise, PathBarriers[] groups)
{
    /// <summary>A slack may be negative by this many metres.</summary>
    public const double Tolerance = 1e-8;

    // The nominal command's course is followed through the longest slow-down zone, and for this many metres more, to
    // cover the margin. It is followed for no longer than the second figure, in seconds.
    private const double CourseBeyondZone = 0.15;
    private const double MaxCourseTime = 10;

    private readonly StoppingPath[] _stopPaths = CreatePaths(model, noise);
    private readonly StoppingPath[] _commandPaths = CreatePaths(model, noise);
    private readonly StoppingPath _course = new(model, noise, CommandResponse.Instant, drifts: false);
    private readonly double _zoneTime = groups.Max(group => group.ZoneTime);
    private StoppingPath[] _paths = [];
    private Velocity2? _predicted;
    private bool _predictionIsComplete;

    public int Capacity { get; } = groups.Sum(group => group.Capacity);

    /// <summary>The most barriers in the working set.</summary>
    public int MaxRows { get; } = groups.Sum(group => group.MaxRows);

    /// <summary>The paths of the command that was last evaluated.</summary>
    public ReadOnlySpan<StoppingPath> Paths => _paths;

    /// <summary>The least h. NaN if a barrier is not defined on the way to a stop.</summary>
    public double MinH { get; private set; }

    public StopOutcome StopOutcome { get; private set; }

    /// <summary>Predicts what no new command can change. Call it first in each step.</summary>
    public void Begin(in PathStart start, CommandHistory sent, double time)
    {
        _predicted = null;
        _paths = _stopPaths;
        for (int i = 0; i < _stopPaths.Length; i++)
        {
            _stopPaths[i].PredictCommitted(start, sent, time);
            _commandPaths[i].CopyCommitted(_stopPaths[i]);
        }

        _course.CopyCommitted(_stopPaths[0]);
    }

    /// <summary>Works out what a stop gives. Returns false if that path is too long to predict.</summary>
    public bool Prepare(BaseMemory memory, Velocity2 nominal)
    {
        if (!PredictAll(_stopPaths, Velocity2.Zero))
        {
            return false;
        }

        // A course that is too long to hold is cut short, which only leaves far returns without a slow-down zone.
        double outlineSpeed = nominal.Speed + memory.Footprint.MaxCornerDistance * Math.Abs(nominal.Yaw);
        double courseTime = outlineSpeed > 0 ? _zoneTime + CourseBeyondZone / outlineSpeed : 0;
        _course.PredictStopAfter(nominal, model.Dt + Math.Min(courseTime, MaxCourseTime));

        Velocity2 present = _paths[0].CommittedVelocity;
        var situation = new Situation(
            memory,
            _paths,
            _course,
            Speed: Math.Max(present.Speed, nominal.Speed),
            TurnRate: Math.Max(Math.Abs(present.Yaw), Math.Abs(nominal.Yaw)));
        MinH = double.PositiveInfinity;
        StopOutcome = StopOutcome.Clear;
        foreach (PathBarriers group in groups)
        {
            group.Prepare(situation);
            MinH = Math.Min(MinH, group.MinH);
            if (group.StopOutcome > StopOutcome)
            {
                StopOutcome = group.StopOutcome;
            }
        }

        return true;
    }

    /// <summary>
    /// Writes the barriers' slacks under a command, and returns the least: −∞ if its path is too long.
    /// </summary>
    public double Evaluate(Velocity2 command, SlackKind kind, Span<double> slack)
    {
        if (!Predict(command))
        {
            return double.NegativeInfinity;
        }

        double least = PathBarriers.MaxSlack;
        foreach (PathBarriers group in groups)
        {
            least = Math.Min(least, group.Evaluate(_paths, kind, slack));
            slack = slack[group.Count..];
        }

        return least;
    }

    /// <summary>Adds the most violated barriers to the working set. Returns false if there was none to add.</summary>
    public bool WidenWorkingSet(ReadOnlySpan<double> slack)
    {
        bool widened = false;
        foreach (PathBarriers group in groups)
        {
            widened |= group.WidenWorkingSet(slack);
            slack = slack[group.Count..];
        }

        return widened;
    }

    /// <summary>Writes where the working set's slacks are, and returns how many it has.</summary>
    public int WriteWorkingSet(Span<int> indices)
    {
        int count = 0;
        int offset = 0;
        foreach (PathBarriers group in groups)
        {
            int written = group.WriteWorkingSet(indices[count..]);
            foreach (ref int index in indices.Slice(count, written))
            {
                index += offset;
            }

            count += written;
            offset += group.Count;
        }

        return count;
    }

    /// <summary>
    /// The figures of a result. Its cause is the named barrier's own reason for blocking, if it has one.
    /// </summary>
    /// <param name="command">The command.</param>
    /// <param name="conditionSlack">Its slacks under the condition.</param>
    /// <param name="scratch">Room for as many more.</param>
    public FilterResult Describe(Velocity2 command, ReadOnlySpan<double> conditionSlack, Span<double> scratch)
    {
        // Inside a margin, the barrier to name is the one that is violated most. Otherwise it is the most active one.
        bool insideMargin = Evaluate(command, SlackKind.Clearance, scratch) < -Tolerance;
        FilterResult result = DescribeLeastSlack(insideMargin ? scratch : conditionSlack);
        return result with { MinH = MinH, ExitProbability = ExitProbability() };
    }

    /// <summary>The own reason for blocking of the barrier with the least of these slacks, if it has one.</summary>
    public Reason? BlockerOf(ReadOnlySpan<double> slack) => DescribeLeastSlack(slack).Cause;

    /// <summary>
    /// Only braking is guaranteed, so the way to a stop is known only between extremes. Each is taken with and without
    /// the disturbance's mean, which so can only cost clearance: a measured mean mostly says that the base was slower
    /// than told, and that does not push it back from a wall.
    /// </summary>
    private static StoppingPath[] CreatePaths(MobileBaseModel model, MotionNoise noise)
    {
        IEnumerable<StoppingPath> Extremes(bool drifts) => Enum.GetValues<CommandResponse>()
            .Select(response => new StoppingPath(model, noise, response, drifts));

        return noise.Drift == Velocity2.Zero
            ? [.. Extremes(drifts: false)]
            : [.. Extremes(drifts: false), .. Extremes(drifts: true)];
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
            int index = group.MostActive(slack[..group.Count], out double room);
            if (room < leastRoom)
            {
                leastRoom = room;
                var (h, margin, scale, whenBlocking) = group.ValueOf(index);
                result = new FilterResult
                {
                    Barrier = group.Name,
                    H = h,
                    Margin = margin,
                    Violation = room < -Tolerance ? -room * scale : 0,
                    Cause = whenBlocking,
                };
            }

            slack = slack[group.Count..];
        }

        return result;
    }

    /// <summary>Makes <see cref="Paths"/> those of a command. False if any is too long to predict.</summary>
    private bool Predict(Velocity2 command)
    {
        if (command == Velocity2.Zero)
        {
            _paths = _stopPaths;
            return true;
        }

        _paths = _commandPaths;
        if (command != _predicted)
        {
            _predicted = command;
            _predictionIsComplete = PredictAll(_commandPaths, command);
        }

        return _predictionIsComplete;
    }

    private bool PredictAll(StoppingPath[] paths, Velocity2 command)
    {
        bool complete = true;
        for (int i = 0; i < paths.Length; i++)
        {
            complete &= paths[i].PredictStopAfter(command, model.Dt);
            paths[i].IsRedundant = i > 0 && paths[i].Repeats(paths[i - 1]);
        }

        return complete;
    }
}
