using RiskCbf.Numerics;

namespace RiskCbf.MobileBase;

/// <summary>
/// All barriers of a base and the paths that they are held along: the test that a command has to pass.
/// </summary>
internal sealed class StoppingCondition(MobileBaseModel model, Disturbance disturbance, PathBarriers[] groups)
{
    /// <summary>A slack in metres that counts as none missing.</summary>
    public const double Tolerance = 1e-8;

    // Only braking is guaranteed, so the way to a stop is known only between extremes. A mean may take room but
    // never give any: a measured one mostly says that the base was slower than told, which does not push it backwards.
    private readonly StoppingPath[] _paths =
    [
        .. from drifts in new[] { false, true }
           where !drifts || !Dense.IsZero(disturbance.Mean)
           from response in Enum.GetValues<Response>()
           select new StoppingPath(model, disturbance, response, drifts),
    ];

    public int Capacity { get; } = groups.Sum(group => group.Capacity);

    /// <summary>How many slacks <see cref="Measure"/> writes in this step.</summary>
    public int Count { get; private set; }

    /// <summary>The paths of the command that was last measured.</summary>
    public ReadOnlySpan<StoppingPath> Paths => _paths;

    /// <summary>The least h. NaN if a barrier is not defined on the way to a stop.</summary>
    public double MinH { get; private set; }

    public Outlook Outlook { get; private set; }

    /// <summary>Works out what a stop gives. Returns false if that path is too long to predict.</summary>
    public bool Prepare(
        OdometryTrack odometry, double scanAge, Timeline<Velocity2> sent, double time, Velocity2 nominal)
    {
        foreach (StoppingPath path in _paths)
        {
            path.Commit(odometry, scanAge, sent, time);
        }

        if (!Predict(default))
        {
            return false;
        }

        Velocity2 present = _paths[0].CommittedVelocity;
        double speed = Math.Max(present.Speed, nominal.Speed);
        double turnRate = Math.Max(Math.Abs(present.Yaw), Math.Abs(nominal.Yaw));
        (Count, MinH, Outlook) = (0, double.PositiveInfinity, Outlook.Clear);
        foreach (PathBarriers group in groups)
        {
            group.Prepare(_paths, speed, turnRate);
            (Count, MinH) = (Count + group.Count, Math.Min(MinH, group.MinH));
            Outlook = group.Outlook > Outlook ? group.Outlook : Outlook;
        }

        return true;
    }

    /// <summary>
    /// Writes each barrier's slack under a command, and returns the least: −∞ if its path is too long.
    /// </summary>
    /// <remarks>The last two arguments are those of <see cref="PathBarriers.Measure"/>.</remarks>
    public double Measure(
        Velocity2 command, Span<double> slack, bool marginOnly = false, ReadOnlySpan<double> earlier = default)
    {
        if (!Predict(command))
        {
            return double.NegativeInfinity;
        }

        double least = PathBarriers.Band;
        foreach (PathBarriers group in groups)
        {
            least = Math.Min(least, group.Measure(_paths, marginOnly, slack, earlier));
            earlier = earlier.IsEmpty ? earlier : earlier[group.Count..];
            slack = slack[group.Count..];
        }

        return least;
    }

    /// <summary>The figures of a result. It leaves the slacks of the condition in <paramref name="slack"/>.</summary>
    public FilterResult Describe(Velocity2 command, Span<double> slack)
    {
        bool withinMargin = Measure(command, slack, marginOnly: true) < -Tolerance;
        FilterResult result = withinMargin ? Tightest(slack) : default;
        Measure(command, slack);
        double exitProbability = 0;
        foreach (PathBarriers group in groups)
        {
            double worst = 0;
            foreach (StoppingPath path in _paths)
            {
                worst = Math.Max(worst, group.ExitProbability(path.AfterStep));
            }

            exitProbability += worst;
        }

        result = withinMargin ? result : Tightest(slack);
        return result with { MinH = MinH, ExitProbability = Math.Min(exitProbability, 1) };
    }

    private FilterResult Tightest(ReadOnlySpan<double> slack)
    {
        var result = new FilterResult { Barrier = groups[0].Name, H = double.PositiveInfinity };
        double tightest = double.PositiveInfinity;
        foreach (PathBarriers group in groups)
        {
            for (int i = 0; i < group.Count; i++)
            {
                // Among barriers with room to spare, the nearest is the one to name.
                var (h, margin, scale) = group.Describe(i);
                double room = slack[i] < PathBarriers.Band ? slack[i] : PathBarriers.Band + Math.Max(h / scale, 0);
                if (room < tightest)
                {
                    double violation = room < -Tolerance ? -room * scale : 0;
                    tightest = room;
                    result = new FilterResult { Barrier = group.Name, H = h, Margin = margin, Violation = violation };
                }
            }

            slack = slack[group.Count..];
        }

        return result;
    }

    private bool Predict(Velocity2 command)
    {
        bool held = true;
        foreach (StoppingPath path in _paths)
        {
            held &= path.Finish(command);
        }

        return held;
    }
}
