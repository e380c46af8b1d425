using RiskCbf.Backup;
using RiskCbf.Numerics;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Check;

/// <summary>
/// Tests that the backup policy brings the plant to rest within its horizon. The filtered plant is driven with inputs
/// that jump between their limits. From the states that it reaches, the policy is followed for ten horizons more. The
/// plant counts as at rest if it then comes no nearer to any limit: a car may roll on along its lane.
/// </summary>
internal sealed class BackupCheck
{
    private const int FurtherHorizons = 10;
    private const int Runs = 12;
    private const int RunsThatTurnRound = 4;
    private const int StatesPerRun = 12;
    private const int MostStarts = 20;

    // A run's steps, times the points of a path and the states, come to about this.
    private const int WorkPerRun = 200_000;

    // After the horizon, h may still fall by this fraction of its fall until then, and of its margin.
    private const double FallTolerance = 0.01;
    private const double MarginTolerance = 0.1;
    private const double Rounding = 1e-9;

    private static readonly double[] SampleWidths = [1, 10, 100];

    private readonly SafetyFilter _filter;
    private readonly Random _random = new(0);
    private readonly List<double[]> _reached = [];
    private readonly List<double[]> _corrected = [];

    public BackupCheck(FilterSetup setup, Samples samples)
    {
        _filter = setup.Robot.OneStepFilter!;
        IEnumerable<double[]> draws = SampleWidths.SelectMany(
            width => Enumerable.Range(0, MostStarts * 2).Select(_ => samples.Draw(width)));
        double[][] starts = [.. draws.Prepend(samples.Center).Select(EndOfPolicy).Where(IsSavable).Take(MostStarts)];
        RestingState = starts.FirstOrDefault() ?? samples.Center;
        if (starts.Length == 0)
        {
            Findings = [NothingSaved(samples.Center)];
            return;
        }

        // Runs seldom stand exactly still, which is where a policy that divides by the speed fails.
        if (!_filter.Backup!.FollowPolicy(samples.Center, time: 0).IsFinite && IsInsideSets(samples.Center))
        {
            _reached.Add(samples.Center);
        }

        for (int run = 0; run < Runs; run++)
        {
            Drive(starts[run < 2 ? 0 : _random.Next(starts.Length)], run);
        }

        Findings = [.. Examine()];
    }

    public IReadOnlyList<Finding> Findings { get; }

    public FilterOptions Options => _filter.Options;

    /// <summary>A savable state at which the policy has ended, if one was found.</summary>
    public double[] RestingState { get; }

    /// <summary>The states at which the filter had to act, or if there were none, some that were reached.</summary>
    public IReadOnlyList<double[]> NearBoundary => _corrected.Count > 0 ? _corrected : _reached;

    /// <summary>The state from which the policy took longest to come to rest, if any was tried.</summary>
    public double[]? HardestState { get; private set; }

    /// <summary>The longest that the policy took to come to rest, in seconds.</summary>
    public double LongestStop { get; private set; }

    private BackupProblem Problem => _filter.Backup!.Problem;

    private Model Model => Problem.Model;

    /// <summary>Whether the backup barrier H is not negative.</summary>
    public bool IsSavable(double[] state)
    {
        PathClearance path = _filter.Backup!.FollowPolicy(state, time: 0);
        return path.IsFinite && Enumerable.Range(0, Problem.Limits.Length)
            .All(limit => Math.Min(path.Clearances(limit)[0], path.Least(limit)) >= -path.Rounding(limit));
    }

    private bool IsInsideSets(double[] state)
    {
        BackupPath path = _filter.Backup!.FollowPolicy(state, time: 0).Path;
        return Enumerable.Range(0, Problem.Limits.Length).All(limit => path.Values(limit)[0] >= 0);
    }

    private double[] EndOfPolicy(double[] state) => LastState(_filter.Backup!.FollowPolicy(state, time: 0).Path);

    private double[] LastState(BackupPath path) =>
        [.. Enumerable.Range(0, Model.StateCount).Select(i => path.State(path.Points - 1, i))];

    private Finding NothingSaved(double[] center)
    {
        bool isFinite = _filter.Backup!.FollowPolicy(center, time: 0).IsFinite;
        return isFinite
            ? new("nothing_savable", FindingLevel.Warning, Basis.Sampled,
                "No state was found from which backup.policy keeps its margins. Check that it brakes, and that the "
                + "disturbance gathered over backup.horizon fits into the set.")
            : NotFinite(center);
    }

    private Finding NotFinite(double[] state) => new("fallback_state", FindingLevel.Warning, Basis.Exact,
        $"From {Model.Describe(state)}, backup.policy leads to a state where it, the model or a barrier is not "
        + "finite. A division by the speed is the usual cause.", state);

    /// <summary>The first runs hold one command until it is turned round. Later ones change it more often.</summary>
    private void Drive(double[] start, int run)
    {
        int steps = Math.Clamp(WorkPerRun / (Problem.Points * Model.StateCount), 50, 2000);
        int period = Math.Max(steps >> (1 + run / 4), 1);
        double[] state = [.. start];
        double[] nominal = [];
        var command = new double[Model.InputCount];
        bool[] towardsMax = [];
        List<double[]> visited = [];
        for (int step = 0; step < steps; step++)
        {
            if (step % period == 0)
            {
                bool turnsRound = step > 0 && run < RunsThatTurnRound;
                towardsMax = turnsRound ? [.. towardsMax.Select(side => !side)] : ChooseSides(run);
                nominal = [.. towardsMax.Select(InputAtLimit)];
            }

            visited.Add([.. state]);
            StepStatus status = _filter.Step(state, nominal, command).Status;
            if (status > StepStatus.Corrected)
            {
                break;
            }

            if (status == StepStatus.Corrected)
            {
                _corrected.Add(visited[^1]);
            }

            Model.Advance(state, command, state);
            Dense.AddScaled(state, 1, Problem.Disturbance.Mean);
        }

        // The extremes of each state, such as the top speed, and some states between them.
        for (int i = 0; i < state.Length; i++)
        {
            _reached.Add(visited.MinBy(each => each[i])!);
            _reached.Add(visited.MaxBy(each => each[i])!);
        }

        _reached.AddRange(visited.Chunk(Math.Max(visited.Count / StatesPerRun, 1)).Select(chunk => chunk[^1]));
    }

    /// <summary>Which inputs go to their greatest values: all in run 0, none in run 1, then any.</summary>
    private bool[] ChooseSides(int run) =>
        [.. Model.InputNames.Select(_ => run == 0 || (run > 1 && _random.Next(2) == 0))];

    /// <summary>An input that has no limit gets ±1.</summary>
    private double InputAtLimit(bool towardsMax, int input)
    {
        double limit = towardsMax ? Problem.Range.Max[input] : Problem.Range.Min[input];
        return Problem.Range.Clamp(input, double.IsFinite(limit) ? limit : Math.Sign(limit));
    }

    private IEnumerable<Finding> Examine()
    {
        Stop[] stops = [.. _reached.Distinct().Select(FollowToRest)];
        if (stops.FirstOrDefault(stop => !stop.IsFinite) is { } broken)
        {
            yield return NotFinite(broken.From);
            yield break;
        }

        Stop longest = stops.MaxBy(stop => stop.Steps)!;
        LongestStop = longest.Steps * Problem.Dt;
        HardestState = longest.From;
        double horizon = Options.Backup!.Horizon;
        if (longest.Steps < Problem.Points)
        {
            yield return new("backup_rests", FindingLevel.Note, Basis.Sampled,
                $"From {stops.Length} states that the plant reached, backup.policy came to rest within "
                + $"{LongestStop:g3} s of its horizon of {horizon} s.");
        }
        else
        {
            bool neverRests = longest.Steps > (FurtherHorizons - 1) * Problem.Steps;
            string outcome = neverRests
                ? $"is still nearing {longest.Limit} after {LongestStop:g3} s. Check that it brakes"
                : $"nears {longest.Limit} for {LongestStop:g3} s. Make the horizon longer, or limit the speed";
            yield return new("backup_not_at_rest", FindingLevel.Warning, Basis.Exact,
                $"backup.policy does not come to rest within backup.horizon ({horizon} s). The plant can reach "
                + $"{Model.Describe(longest.From)}, and from there it {outcome}.", longest.From);
        }

        if (stops.FirstOrDefault(stop => stop.ChatteringInput is not null) is { } chatter)
        {
            yield return new("backup_chatters", FindingLevel.Note, Basis.Exact,
                $"From {Model.Describe(chatter.From)}, '{chatter.ChatteringInput}' ends up jumping back and forth in "
                + "each step, which widens the margins. Lower the gain: -v/dt stops a speed v exactly.", chatter.From);
        }

        Stop widest = stops.MaxBy(stop => stop.Margin)!;
        yield return new("backup_margin", FindingLevel.Note, Basis.Sampled,
            $"The margin for the errors gathered along the backup path was at most {widest.Margin:g3}, in the units "
            + $"of {widest.MarginLimit}.");
    }

    private Stop FollowToRest(double[] from)
    {
        PathClearance path = _filter.Backup!.FollowPolicy(from, time: 0);
        int[] limits = [.. Enumerable.Range(0, Problem.Limits.Length)];
        double[] margins = [.. limits.Select(i => path.Path.Values(i)[path.LowestPoint(i)] - path.Least(i))];
        List<double>[] values = [.. limits.Select(limit => new List<double>(path.Path.Values(limit).ToArray()))];
        var stop = new Stop(from, path.IsFinite)
        {
            ChatteringInput = ChatteringInput(path.Path),
            Margin = margins.Max(),
            MarginLimit = Problem.Limits[limits.MaxBy(limit => margins[limit])].Name,
        };
        for (int further = 1; further <= FurtherHorizons && path.IsFinite; further++)
        {
            path = _filter.Backup.FollowPolicy(LastState(path.Path), (values[0].Count - 1) * Problem.Dt);
            foreach (int limit in limits)
            {
                values[limit].AddRange(path.Path.Values(limit)[1..]);
            }
        }

        foreach (int limit in limits)
        {
            List<double> h = [.. values[limit].Where(double.IsFinite).DefaultIfEmpty(0)];
            double fall = h[0] - h.Take(Problem.Points).Min();
            double rounding = Rounding * (1 + Math.Abs(h[0]));
            double tolerance = FallTolerance * fall + MarginTolerance * margins[limit] + rounding;
            double least = h.Min();
            int steps = h.FindIndex(value => value <= least + tolerance);
            if (steps > stop.Steps)
            {
                stop = stop with { Steps = steps, Limit = Problem.Limits[limit].Name };
            }
        }

        return stop;
    }

    /// <summary>An input that ends with swings of a tenth of its range or more, each against the last.</summary>
    private string? ChatteringInput(BackupPath path)
    {
        for (int j = 0; j < Model.InputCount && path.Points > 4; j++)
        {
            double Change(int back) => path.Input(path.Points - back, j) - path.Input(path.Points - back - 1, j);
            bool alternates = Change(1) * Change(2) < 0 && Change(2) * Change(3) < 0;
            if (alternates && Math.Abs(Change(1)) >= 0.1 * (Problem.Range.Max[j] - Problem.Range.Min[j]))
            {
                return Model.InputNames[j];
            }
        }

        return null;
    }

    /// <summary>What the policy did from one state.</summary>
    private sealed record Stop(double[] From, bool IsFinite)
    {
        /// <summary>After how many steps the plant came no nearer to any limit.</summary>
        public int Steps { get; init; }

        /// <summary>The limit that it neared for longest.</summary>
        public string Limit { get; init; } = "";

        public double Margin { get; init; }

        public string MarginLimit { get; init; } = "";

        public string? ChatteringInput { get; init; }
    }
}
