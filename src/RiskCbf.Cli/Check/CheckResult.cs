using RiskCbf.Barriers;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Check;

/// <summary>All that <c>check</c> finds. Its properties are the keys of <c>check --json</c>.</summary>
internal sealed record CheckResult(
    string Model,
    IReadOnlyList<string> States,
    IReadOnlyList<string> Inputs,
    IReadOnlyList<BarrierSummary> Barriers,
    IReadOnlyList<Finding> Findings,
    double[] SampledMin,
    double[] SampledMax)
{
    public bool Valid => Findings.All(finding => finding.Severity != FindingLevel.Error);

    /// <summary>The bounds on being outside any of the sets at one given step.</summary>
    public OutsideProbability OutsideProbability { get; init; } = OutsideProbability.Unknown;

    /// <summary>Whether any set is a function of the state, so that states were sampled.</summary>
    internal bool HasLimits { get; init; }

    /// <summary>What was found of the backup policy, if there is one.</summary>
    internal BackupCheck? Backup { get; init; }

    /// <param name="setup">The filter.</param>
    /// <param name="min">The least states to sample, or null to take them from the sets.</param>
    /// <param name="max">The greatest.</param>
    public static CheckResult Of(FilterSetup setup, double[]? min, double[]? max)
    {
        Model model = setup.Model;
        var sets = new CheckedSets(setup);
        var samples = new Samples([.. sets.Limits.Select(limit => limit.Function)], model.StateCount, min, max);
        List<Finding> findings = [.. ExamineSets(sets, samples), .. setup.Robot.Check(), .. ExamineNode(setup, sets)];
        BackupCheck? backup = setup.Options.Backup is null ? null : new BackupCheck(sets.Setup, samples);
        findings.AddRange(backup?.Findings ?? BackupSuggestion.For(sets.Setup, samples, findings));
        findings.AddRange(EstimateCheck.Run(setup.Options, sets.Estimate));
        BarrierSummary[] barriers = [.. sets.Barriers.Select(barrier => BarrierSummary.Of(barrier, samples))];
        var result = new CheckResult(
            setup.ModelType,
            model.StateNames,
            model.InputNames,
            barriers,
            [.. findings.OrderByDescending(finding => finding.Severity)],
            samples.Min,
            samples.Max)
        {
            HasLimits = sets.Limits.Count > 0,
            Backup = backup,
        };

        bool coversEverySet = barriers.Length > 0 && sets.Names.Count == setup.Options.SafeSets.Count;
        if (!coversEverySet || sets.Estimate is not null)
        {
            return result;
        }

        IEnumerable<OutsideProbability> each = sets.Barriers.Select(
            barrier => OutsideProbability.Of(barrier, setup.Options.Disturbance));
        return result with { OutsideProbability = OutsideProbability.Union([.. each]) };
    }

    private static List<Finding> ExamineSets(CheckedSets sets, Samples samples)
    {
        if (sets.Limits.Count == 0)
        {
            return [];
        }

        List<Finding> findings = [];
        var emptySetCheck = new EmptySetCheck(sets, samples);
        if (emptySetCheck.WithoutMargins() is { } empty)
        {
            findings.Add(empty);
        }
        else
        {
            var reachability = new ReachabilityCheck(sets, samples);
            if (sets.Setup.Options.Backup is null)
            {
                findings.AddRange(emptySetCheck.WithMargins());
            }

            findings.AddRange(RedundantFaceCheck.Run(sets));
            if (sets.Barriers.Count > 0)
            {
                findings.AddRange(new InputCheck(sets.Setup, samples).Run(reachability.RelaxedStates));
            }

            findings.Add(reachability.Finding);
        }

        // A backup needs no curvature.
        IEnumerable<Limit> formulas =
            sets.Limits.Where(limit => limit.Function is ExpressionFunction && sets.Setup.Options.Backup is null);
        findings.AddRange(formulas.Select(limit => CurvatureCheck.Run(limit, sets.Setup.Model, samples)));
        return findings;
    }

    private static IEnumerable<Finding> ExamineNode(FilterSetup setup, CheckedSets sets)
    {
        if (setup.LacksRobotDescription)
        {
            yield return new("not_checked", FindingLevel.Note, Basis.Exact,
                "The limits come from a URDF. To examine them, add -p model.urdf_file:=FILE.");
        }

        // A command that is just allowed closes the share 1 − α of h for each dt that its state stays in use.
        double timeToBoundary = sets.Barriers
            .Select(barrier => setup.Dt / (1 - barrier.Alpha))
            .DefaultIfEmpty(double.PositiveInfinity)
            .Min();
        double timeout = Nanoseconds.ToSeconds(setup.Topics.StateTimeout);
        if (timeout > timeToBoundary * (1 + 1e-9))
        {
            yield return new("long_timeout", FindingLevel.Note, Basis.Exact,
                $"If states stop coming, commands on the last one can reach the boundary in {timeToBoundary:g3} s, "
                + $"which is before state.timeout ({timeout} s) brings the fallback.");
        }

        if (!setup.Robot.HasStop)
        {
            yield return new("no_fallback", FindingLevel.Warning, Basis.Exact,
                "The node will not start without fallback.command.");
        }
    }
}
