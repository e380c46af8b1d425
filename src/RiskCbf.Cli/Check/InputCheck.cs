using RiskCbf.Barriers;
using RiskCbf.Numerics;
using RiskCbf.Stage;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Setup;
using Barrier = RiskCbf.Barriers.Barrier;

namespace RiskCbf.Cli.Check;

/// <summary>Looks for safe states at which no input within the limits meets the condition.</summary>
internal sealed class InputCheck(FilterSetup setup, Samples samples)
{
    private const int Corners = 100;
    private const int BoundaryPoints = 200;

    // The penalty policy relaxes where it need not, so the question is put to the other one.
    private readonly FilterSetup _setup =
        setup.With(setup.Options with { Infeasible = InfeasibilityPolicy.LeastViolation });

    private readonly Model _model = setup.Model;
    private readonly double[] _command = new double[setup.Model.InputCount];

    private IReadOnlyList<Barrier> Barriers => _setup.Robot.OneStepFilter!.Barriers;

    private LockstepStage Stage => field ??= new LockstepStage(_setup);

    /// <param name="reached">Further states to try, which the plant has been seen to reach.</param>
    public IEnumerable<Finding> Run(IReadOnlyList<double[]> reached)
    {
        double[][] inside = [.. samples.States.Where(state => Depth(state) >= 0)];
        int safe = samples.States.Count(state => Barriers.All(barrier => barrier.Function.Value(state) >= 0));
        if (inside.Length < safe)
        {
            yield return new("too_fast_states", FindingLevel.Note, Basis.Sampled,
                $"At {Printing.Percent(1 - inside.Length / (double)safe)} of the safe states, the state is heading out "
                + "too fast for an input that acts steps later. "
                + "The filter keeps clear of them, but must not start there.");
        }

        IEnumerable<double[]> onBoundary = samples.OnBoundary(Depth, BoundaryPoints);
        IEnumerable<double[]> extremes = CornersOfTheFaces().Concat(reached).Where(state => Depth(state) >= -1e-9);
        Attempt[] attempts = [.. inside.Concat(onBoundary).Concat(extremes).Select(Try)];
        if (attempts.Length == 0)
        {
            yield return new(
                "not_checked", FindingLevel.Note, Basis.Exact, "No state was found at which to try the input limits.");
            yield break;
        }

        if (attempts.FirstOrDefault(each => each.Result.Status == StepStatus.Fallback) is { } fallback)
        {
            yield return new("fallback_state", FindingLevel.Warning, Basis.Exact,
                $"The filter falls back at the safe state {_model.Describe(fallback.State)}: {fallback.Result.Reason}.",
                fallback.State);
        }

        if (attempts.Where(each => each.IsInfeasible).MaxBy(each => each.Result.Violation) is not { } worst)
        {
            yield return new("inputs_suffice", FindingLevel.Note, Basis.Sampled,
                $"An input within the limits meets the condition at each of the {attempts.Length} safe states "
                + "that were tried.");
            yield break;
        }

        double share = attempts.Take(inside.Length).Count(each => each.IsInfeasible) / (double)inside.Length;
        string howCommon = reached.Contains(worst.State)
            ? "The plant can reach that state."
            : $"The same holds at {Printing.Percent(share)} of the safe states sampled evenly.";
        Basis basis = IsProvedInfeasible(worst.State) ? Basis.Exact : Basis.Sampled;
        yield return new("infeasible_state", FindingLevel.Warning, basis,
            $"No input within the limits meets the condition at the safe state {_model.Describe(worst.State)}: "
            + $"{worst.Result.Barrier} is missed by {worst.Result.Violation:g3}. {howCommon}",
            worst.State);
    }

    private Attempt Try(double[] state)
    {
        FilterResult result = Step(state);
        bool isInfeasible = result.Status == StepStatus.Relaxed && Barriers.Any(barrier => !barrier.IsMet);
        return new Attempt(state, result, isInfeasible);
    }

    /// <summary>
    /// The least of all barriers and their lookaheads: not negative where the filter means to keep the state.
    /// </summary>
    private double Depth(double[] state) =>
        Barriers.SelectMany(barrier => barrier.LookaheadChain).Min(h => h.Value(state));

    private FilterResult Step(double[] state)
    {
        Stage.Reset();
        StepReport report = Stage.Step(state, new double[_command.Length]);
        report.Command.CopyTo(_command, 0);
        return report.Result;
    }

    /// <summary>
    /// With a linear model and flat faces, the states that can be held are a convex set, so a corner fails first.
    /// </summary>
    private List<double[]> CornersOfTheFaces()
    {
        using var faces = new LinearProgram(samples.Min, samples.Max);
        foreach (Face face in Barriers.SelectMany(barrier => barrier.LookaheadChain).OfType<Face>())
        {
            faces.Add(face.Normal, face.Offset);
        }

        return [.. Enumerable.Range(0, Corners).Select(_ => faces.Lowest(samples.Direction())).OfType<double[]>()];
    }

    /// <summary>
    /// Asks OR-Tools about the flat conditions and the tangents of the convex ones, which only allow more.
    /// </summary>
    private bool IsProvedInfeasible(double[] state)
    {
        Step(state);
        double[] gain = new double[_model.StateCount * _command.Length];
        var row = new double[_command.Length];
        _model.Evaluate(state, new double[state.Length], gain);
        using var inputs = new LinearProgram(setup.InputLimits.Min, setup.InputLimits.Max);
        foreach (Barrier barrier in Barriers.Where(barrier => barrier.Condition.Convexity != Convexity.Nonconvex))
        {
            Dense.MultiplyTransposed(gain, barrier.Gradient, row);
            inputs.Add(Dense.Scaled(-1, row), Dense.Dot(row, _command) - barrier.Excess);
        }

        return inputs.Deepest().Depth < -LinearProgram.Tolerance;
    }

    private sealed record Attempt(double[] State, FilterResult Result, bool IsInfeasible);
}
