using MathNet.Numerics.Distributions;

namespace RiskCbf.Simulation.Runs;

/// <summary>A pair of ε and α, and what happened in its runs.</summary>
internal sealed record Tuning(double Epsilon, double Alpha, Tally Tally)
{
    public double UnsafeShare => (double)Tally.UnsafeRuns / Tally.Runs;

    public FilterOptions ApplyTo(FilterOptions options) =>
        options with { Risk = RiskMeasure.WorstCaseCvar(Epsilon), Alpha = Alpha };
}

/// <summary>
/// Finds the ε and α on a grid that change commands least, while at most a given share of runs leave the set.
/// </summary>
/// <remarks>
/// It is a best-first search. For one α, a smaller ε changes commands more, so the cheapest untried pair is always at
/// the front of some α's list. All pairs are screened on the same runs, and most are given up after a few. One that
/// passes is confirmed on fresh runs by the exact (Clopper-Pearson) bound. The k-th confirmation has the level
/// 5 %/(k(k + 1)). Those add up to 5 %, which bounds the chance of returning a pair that misses the target.
/// </remarks>
internal sealed class TargetSearch
{
    public const double GreatestAlpha = 0.98;

    private const double Significance = 0.05;
    private const double FirstLevel = Significance / 2;

    // The runs from which a pair's change of the commands is estimated.
    private const int PilotRuns = 24;

    // By default, a pair that is exactly on target would leave in this many of the confirming runs.
    private const int ExpectedFailures = 30;

    // Screening is stricter than confirmation by this factor, so that few confirmations fail.
    private const double ScreeningStrictness = 0.8;

    private static readonly double[] Alphas = [0, 0.3, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, GreatestAlpha];

    private static readonly double[] Epsilons =
    [
        0.9, 0.8, 0.7, 0.6, 0.5, 0.45, 0.4, 0.35, 0.3, 0.25, 0.2, 0.17, 0.14, 0.12, 0.1, 0.08, 0.065, 0.05, 0.04, 0.03,
        0.02, 0.015, 0.01, 0.007, 0.005, 0.003, 0.002, 0.001,
    ];

    private readonly Scenario _scenario;
    private readonly double _target;
    private readonly int _threads;
    private readonly int _confirmingRuns;
    private readonly double _shareAllowedInScreening;
    private readonly List<Tuning> _tried = [];

    // The runs that have been looked at, which are numbered from zero. All later ones are fresh.
    private int _screeningRuns;
    private int _confirmations;

    /// <param name="scenario">What is simulated.</param>
    /// <param name="target">The share of runs that may leave.</param>
    /// <param name="runs">How many runs confirm an answer, or null. It is raised if so few could confirm none.</param>
    /// <param name="threads">How many threads to use at most. The answer does not depend on it.</param>
    public TargetSearch(Scenario scenario, double target, int? runs, int threads)
    {
        _scenario = scenario;
        _target = target;
        _threads = threads;
        int wanted = runs ?? (int)Math.Ceiling(ExpectedFailures / target);
        _confirmingRuns = Math.Max(wanted, FewestRuns(FirstLevel));
        _screeningRuns = Math.Max(Math.Max(_confirmingRuns / 3, FewestRuns(FirstLevel)), PilotRuns);
        _shareAllowedInScreening = ScreeningStrictness * AllowedFailures(_confirmingRuns, FirstLevel) / _confirmingRuns;
    }

    /// <summary>Is told the share of the grid that has been tried, from any thread.</summary>
    public Action<double> Progress { get; init; } = _ => { };

    /// <summary>How many pairs have been tried.</summary>
    public int Tried => _tried.Count;

    /// <summary>Returns the answer with its confirming runs, or null if no pair reaches the target.</summary>
    public Tuning? Find()
    {
        // Of pairs that change commands equally, the one that acts more gently comes first.
        PriorityQueue<Tuning, (double Change, double NegatedAlpha)> untried = new();
        foreach (double alpha in Alphas)
        {
            Enqueue(Epsilons[0], alpha);
        }

        while (untried.TryDequeue(out Tuning? pair, out _))
        {
            _tried.Add(pair);
            if (PassesScreening(pair) && Confirm(pair) is { } confirmed)
            {
                return confirmed;
            }

            int next = Array.IndexOf(Epsilons, pair.Epsilon) + 1;
            if (next < Epsilons.Length)
            {
                Enqueue(Epsilons[next], pair.Alpha);
            }
        }

        return null;

        void Enqueue(double epsilon, double alpha)
        {
            var pair = new Tuning(epsilon, alpha, new Tally());
            pair.Tally.Add(Run(pair.ApplyTo(_scenario.Setup.Options), firstRun: 0, PilotRuns));
            untried.Enqueue(pair, (pair.Tally.MeanCorrection, -alpha));
        }
    }

    /// <summary>The pair that left least often in screening, with fresh runs of its own.</summary>
    public Tuning Safest()
    {
        Tuning safest = _tried.MinBy(pair => (pair.UnsafeShare, -pair.Tally.MinH))!;
        return safest with { Tally = RunAgain(safest.ApplyTo(_scenario.Setup.Options)) };
    }

    /// <summary>Makes the runs of <see cref="Safest"/> with other options.</summary>
    public Tally RunAgain(FilterOptions options) => Run(options, firstRun: _screeningRuns, _screeningRuns);

    private bool PassesScreening(Tuning pair)
    {
        Tally tally = pair.Tally;
        FilterOptions options = pair.ApplyTo(_scenario.Setup.Options);
        double allowed = _shareAllowedInScreening * _screeningRuns;
        while (tally.UnsafeRuns <= allowed && tally.Runs < _screeningRuns)
        {
            int more = (int)Math.Min(tally.Runs / 2, _screeningRuns - tally.Runs);
            tally.Add(Run(options, firstRun: tally.Runs, more));
        }

        return tally.UnsafeRuns <= allowed;
    }

    private Tuning? Confirm(Tuning pair)
    {
        _confirmations++;
        double level = Significance / (_confirmations * (_confirmations + 1.0));

        // A stricter level takes more runs to show the same.
        int runs = (int)Math.Ceiling(_confirmingRuns * (Math.Log(level) / Math.Log(FirstLevel)));
        Tally tally = Run(pair.ApplyTo(_scenario.Setup.Options), firstRun: _screeningRuns, runs);

        // If this fails, the screening runs were too mild. Later pairs must pass these as well.
        _screeningRuns += runs;
        return tally.UnsafeRuns <= AllowedFailures(runs, level) ? pair with { Tally = tally } : null;
    }

    private Tally Run(FilterOptions options, long firstRun, int runs) => MonteCarlo.Run(
        _scenario, options, runs, _threads, _ => Progress((double)Tried / (Alphas.Length * Epsilons.Length)), firstRun);

    /// <summary>With fewer runs, even none leaving would not show the target to be met.</summary>
    private int FewestRuns(double level) => (int)Math.Ceiling(Math.Log(level) / Math.Log(1 - _target));

    /// <summary>A pair that is exactly on target has so few failures with a chance of at most the level.</summary>
    private long AllowedFailures(int runs, double level)
    {
        int failures = 0;
        while (Binomial.CDF(_target, runs, failures + 1) <= level)
        {
            failures++;
        }

        return failures;
    }
}
