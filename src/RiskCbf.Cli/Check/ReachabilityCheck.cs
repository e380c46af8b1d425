using RiskCbf.Numerics;
using RiskCbf.Stage;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Check;

/// <summary>
/// Falsification by bang-bang control: drives the filtered plant, without noise, with a command at the input limits and
/// then with its opposite. That takes it to the states that it can really reach, such as its top speed after the
/// longest run-up, which no box of samples knows.
/// </summary>
internal sealed class ReachabilityCheck
{
    // After a run-up, the plant needs as long to stop, and longer to come back past its start.
    private const double StepsBackPerStepOut = 2.5;

    // An input that has no limit pushes so hard that this many steps would cross the box of samples.
    private const int StepsAcross = 20;

    // Beyond this many times the size of the samples, the plant has run off where the set is open.
    private const double FarAway = 1e6;

    // A filter with more numbers than this in its constraints gets shorter runs.
    private const int LargeProblem = 2000;
    private const int MostStarts = 200;
    private const int MostRelaxedStates = 200;

    private static readonly (int StepsOut, int Runs)[] Rounds = [(4000, 4), (400, 12), (40, 40)];

    private readonly CheckedSets _sets;
    private readonly Samples _samples;
    private readonly Model _model;
    private readonly Random _random = new(0);
    private readonly List<double[]> _relaxedStates = [];
    private readonly double[] _least;
    private readonly double[] _greatest;
    private readonly double[] _gradient;

    public ReachabilityCheck(CheckedSets sets, Samples samples)
    {
        _sets = sets;
        _samples = samples;
        _model = sets.Setup.Model;
        _least = [.. samples.Center.Select(_ => double.PositiveInfinity)];
        _greatest = [.. samples.Center.Select(_ => double.NegativeInfinity)];
        _gradient = new double[_model.StateCount];
        Finding = Explore();
    }

    public Finding Finding { get; }

    /// <summary>The first state of each series of relaxed steps.</summary>
    public IReadOnlyList<double[]> RelaxedStates => [.. _relaxedStates.Take(MostRelaxedStates)];

    private bool InputsAreBounded =>
        Dense.IsFinite(_sets.Setup.InputLimits.Min) && Dense.IsFinite(_sets.Setup.InputLimits.Max);

    private Finding Explore()
    {
        FilterSetup setup = _sets.Setup;
        if (!setup.Robot.CreatePredictionError().IsAdditive)
        {
            return new("not_checked", FindingLevel.Note, Basis.Exact,
                $"The shape of {string.Join(", ", _sets.Names)} was examined, but the robot was not driven at it, "
                + "since it is more than its equations. Do that with risk-cbf simulate.");
        }

        // An unbounded command overcomes any penalty, which would prove nothing.
        if (!InputsAreBounded)
        {
            setup = setup.With(setup.Options with { Infeasible = InfeasibilityPolicy.LeastViolation });
        }

        var stage = new LockstepStage(setup);
        IEnumerable<double[]> candidates = _samples.States.Prepend(_samples.Center).Where(_sets.Contains);
        double[][] starts = [.. candidates.Take(MostStarts).Where(state => IsAccepted(stage, state))];
        if (starts.Length == 0)
        {
            return new("not_checked", FindingLevel.Note, Basis.Exact,
                "No state was found from which to drive the plant at its limits.");
        }

        int size = _sets.Limits.Count * _model.StateCount * _model.InputCount;
        int shortening = _sets.Barriers.Count == 0 || size > LargeProblem ? 10 : 1;
        foreach (var (stepsOut, runs) in Rounds)
        {
            for (int run = 0; run < runs; run++)
            {
                double[] start = starts[run < 2 ? 0 : _random.Next(starts.Length)];
                if (Drive(stage, start, Direction(run), stepsOut / shortening) is { } failure)
                {
                    return failure;
                }
            }
        }

        double longest = Rounds[0].StepsOut / shortening * setup.Dt;
        return new("stays_in_set", FindingLevel.Note, Basis.Sampled,
            $"Driven hard without noise, with run-ups of up to {longest:g3} s, the plant stayed in the set in "
            + $"{Rounds.Sum(round => round.Runs)} runs. It reached from {_model.Describe(_least)} to "
            + $"{_model.Describe(_greatest)}.");
    }

    /// <summary>A run proves something only if the filter vouched for its start.</summary>
    private bool IsAccepted(LockstepStage stage, double[] state)
    {
        stage.Reset();
        FilterResult result = stage.Step(state, new double[_model.InputCount]).Result;
        return result.Status is StepStatus.Unchanged or StepStatus.Corrected;
    }

    /// <summary>For each input, 1 for its greatest value, −1 for its least, or 0.</summary>
    private int[] Direction(int run)
    {
        var direction = new int[_model.InputCount];
        Array.Fill(direction, run % 2 == 0 ? 1 : -1);
        for (int input = 0; run >= 2 && input < direction.Length; input++)
        {
            direction[input] = _random.Next(-1, 2);
        }

        direction[_random.Next(direction.Length)] = run % 2 == 0 ? 1 : -1;
        return direction;
    }

    /// <summary>Makes one run. Returns a finding if it leaves the set.</summary>
    private Finding? Drive(LockstepStage stage, double[] start, int[] direction, int stepsOut)
    {
        stage.Reset();
        double[] state = [.. start];
        double[] next = new double[state.Length];
        double[] command = CommandFor(direction, start);

        // Where the present series of relaxed steps began.
        double[]? firstRelaxed = null;
        double farAway = FarAway * (1 + Dense.Norm(_samples.Min) + Dense.Norm(_samples.Max));
        int turn = stepsOut;
        string commands = $"the command {Describe(command)}";
        for (int step = 0; step < turn + StepsBackPerStepOut * stepsOut; step++)
        {
            if (step == turn)
            {
                command = CommandFor([.. direction.Select(sign => -sign)], start);
                commands += $" for {step * _sets.Setup.Dt:g3} s and then {Describe(command)}";
            }

            ref readonly StepReport report = ref stage.Step(state, command);
            if (report.Result.Status == StepStatus.Fallback || !(Dense.Norm(state) < farAway))
            {
                break;
            }

            if (report.Result.Status != StepStatus.Relaxed)
            {
                firstRelaxed = null;
            }
            else if (firstRelaxed is null)
            {
                firstRelaxed = [.. state];
                _relaxedStates.Add(firstRelaxed);
            }

            _model.Advance(state, report.Command, next);
            Dense.AddScaled(next, 1, _sets.Setup.Options.Disturbance.Mean);
            if (Crossed(next, (step + 1) * _sets.Setup.Dt) is { } limit)
            {
                return Failure(limit, start, commands, firstRelaxed ?? state, (step + 1) * _sets.Setup.Dt);
            }

            bool isAtRest = next.SequenceEqual(state);
            if (isAtRest && step >= turn)
            {
                break;
            }

            if (isAtRest)
            {
                turn = step + 1;
            }

            next.CopyTo(state, 0);
            NoteReached(state);
        }

        return null;
    }

    private Finding Failure(Limit limit, double[] start, string commands, double[] lost, double seconds)
    {
        bool hasPenalty = InputsAreBounded && _sets.Setup.Options.Infeasible != InfeasibilityPolicy.LeastViolation;
        string advice = hasPenalty
            ? "Use infeasible.policy least_violation, or raise infeasible.rho."
            : "Limit the speed with a set, raise alpha, or give a backup.policy that brakes.";
        if (_sets.Setup.Options.Backup is not null)
        {
            advice = "Check that backup.policy brakes, and that backup.horizon is long enough.";
        }

        return new("leaves_set", FindingLevel.Warning, Basis.Exact,
            $"The plant can reach a state from which the input cannot brake in time. From {_model.Describe(start)}, "
            + $"with {commands}, it reaches {_model.Describe(lost)}, and crosses {limit.Name} after {seconds:g3} s "
            + $"without any noise. {advice}",
            lost);
    }

    private string Describe(double[] command) =>
        string.Join(", ", _model.InputNames.Zip(command, (name, value) => $"{name} = {value + 0.0:g6}"));

    private double[] CommandFor(int[] direction, double[] state)
    {
        var limits = _sets.Setup.InputLimits;
        var command = new double[direction.Length];
        for (int input = 0; input < command.Length; input++)
        {
            double limit = direction[input] > 0 ? limits.Max[input] : limits.Min[input];
            bool goesToLimit = direction[input] != 0 && double.IsFinite(limit);
            command[input] = goesToLimit ? limit : limits.Clamp(input, direction[input] * StrongPush(input, state));
        }

        return command;
    }

    private double StrongPush(int input, double[] state)
    {
        var unit = new double[_model.InputCount];
        var without = new double[state.Length];
        var effect = new double[state.Length];
        _model.Advance(state, unit, without);
        unit[input] = 1;
        _model.Advance(state, unit, effect);
        Dense.AddScaled(effect, -1, without);
        double width = _samples.Max.Zip(_samples.Min, (max, min) => max - min).Max();
        double push = width / StepsAcross / Dense.Norm(effect);
        return double.IsFinite(push) ? push : 1;
    }

    /// <summary>A limit that the state is past by more than rounding, or null.</summary>
    private Limit? Crossed(double[] state, double time)
    {
        double tolerance = 1e-7 * (1 + Dense.Norm(state));
        foreach (Limit limit in _sets.Limits)
        {
            limit.Function.SetTime(time);
            double h = limit.Function.Evaluate(state, _gradient);
            limit.Function.SetTime(0);
            if (h < -tolerance * Dense.Norm(_gradient))
            {
                return limit;
            }
        }

        return null;
    }

    private void NoteReached(double[] state)
    {
        for (int i = 0; i < state.Length; i++)
        {
            _least[i] = Math.Min(_least[i], state[i]);
            _greatest[i] = Math.Max(_greatest[i], state[i]);
        }
    }
}
