using MathNet.Numerics.Random;
using RiskCbf.Numerics;
using RiskCbf.Simulation.Noise;
using RiskCbf.Stage;
using RiskCbf.Stage.Regions;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Simulation.Runs;

/// <summary>The plant is the filter's own model, with the disturbance added in each step.</summary>
internal sealed record ModelScenario(FilterSetup Setup, int Steps, NoiseLaw Noise, long Seed, NominalLaw Controller)
    : Scenario(Setup, Steps, Noise, Seed)
{
    private const double DefaultSeconds = 8;

    public override string Setting => $"from {Setup.Model.Describe(Start)}";

    public override string Legend =>
        (CountsMisses ? "Missed steps are corrected steps with h(x⁺) < αh(x), whose share ε bounds. " : "")
        + (Setup.Options.Measurement is null ? "" : "The filter sees measurements, and the true state is judged. ")
        + "Nothing bounds the share of runs that leave: the guarantee holds for one step.";

    /// <summary>Null if the plant follows its commands at once.</summary>
    public Func<DelayLine>? CreateDelayLine { get; init; }

    /// <summary>With a backup, an estimate or a delay, the condition is not on the true state's h.</summary>
    private bool CountsMisses => Setup.Options is { Backup: null, Measurement: null } && CreateDelayLine is null;

    public static ModelScenario Create(ScenarioRequest request)
    {
        FilterSetup setup = request.Setup;
        if (request.Start is null || request.Controller is null)
        {
            throw new InputException($"the model '{setup.ModelType}' needs --start, with a value for each state "
                + $"({string.Join(", ", setup.Model.StateNames)}), and a --nominal formula for each input "
                + $"({string.Join(", ", setup.Model.InputNames)})");
        }

        return new(setup, request.Steps(DefaultSeconds), request.Noise, request.Seed, request.Controller)
        {
            Start = request.Start,
        };
    }

    public override ClosedLoop CreateLoop(FilterOptions? options)
    {
        LockstepStage? stage = options is null ? null : new(Setup.With(options));

        // The standard barrier has no ε, and is to face the same worst law as the configured filter.
        bool hasEpsilon = options is not null && options.Risk != RiskMeasure.Expectation;
        var region = new SafeRegion(hasEpsilon ? options! : Setup.Options);
        var sensors = new SimulatedSensors(Setup.Options, isNoisy: Noise.Name != "none");
        return (number, tally, observer) => Run(stage, region, sensors, number, tally, observer);
    }

    /// <summary>The barrier that the filter named, or else the one with the least value.</summary>
    private static int TightestBarrier(SafeRegion region, string? name, ReadOnlySpan<double> state)
    {
        for (int i = 0; i < region.Barriers.Length; i++)
        {
            if (region.Barriers[i].Name == name)
            {
                return i;
            }
        }

        int tightest = 0;
        double least = double.PositiveInfinity;
        for (int i = 0; i < region.Barriers.Length; i++)
        {
            double value = region.Barriers[i].Function.Value(state);
            if (value < least)
            {
                tightest = i;
                least = value;
            }
        }

        return tightest;
    }

    private void Run(
        LockstepStage? stage, SafeRegion region, SimulatedSensors sensors, long number, Tally tally,
        StepObserver? observer)
    {
        Model model = Setup.Model;
        Span<double> state = stackalloc double[model.StateCount];
        Span<double> next = stackalloc double[model.StateCount];
        Span<double> gradient = stackalloc double[model.StateCount];
        Span<double> disturbance = stackalloc double[model.StateCount];
        Span<double> nominal = stackalloc double[model.InputCount];
        Span<double> command = stackalloc double[model.InputCount];
        NoiseSource drawNoise = Noise.Start(new Xoshiro256StarStar(SeedOf(number), threadSafe: false));
        DelayLine? delayLine = CreateDelayLine?.Invoke();
        stage?.Reset();
        sensors.Start(SeedOf(number));
        region.SetTime(0);
        tally.MissedSteps = CountsMisses ? tally.MissedSteps : null;
        Start.CopyTo(state);
        double h = region.MinH(state);
        double leastH = h;
        for (int step = 0; step < Steps && !double.IsNaN(leastH); step++)
        {
            Controller(state, step * Setup.Dt, nominal);
            FilterResult result = Filter(stage, sensors.Read(state), nominal, command);
            tally.AddStep(result.Status, nominal, command);
            observer?.Invoke(step * Setup.Dt, state, nominal, command, h);

            delayLine?.Delay(command);
            model.Advance(state, command, next);
            double epsilon = 1;
            if (Noise.AimsAtBarrier)
            {
                var (_, barrier, context) = region.Barriers[TightestBarrier(region, result.Barrier, state)];
                barrier.Evaluate(next, gradient);
                epsilon = context.Epsilon;
            }

            drawNoise(gradient, epsilon, disturbance);
            Dense.AddScaled(next, 1, disturbance);
            bool isCounted = CountsMisses && result.Status == StepStatus.Corrected;
            if (isCounted && MissesCondition(region, result.Barrier, state, next, (step + 1) * Setup.Dt))
            {
                tally.MissedSteps++;
            }

            next.CopyTo(state);
            region.SetTime((step + 1) * Setup.Dt);
            h = Dense.IsFinite(state) ? region.MinH(state) : double.NaN;
            leastH = Math.Min(leastH, h);
        }

        tally.AddRun(leastH, safe: leastH >= -Rounding);
    }

    private static bool MissesCondition(
        SafeRegion region, string? name, ReadOnlySpan<double> state, ReadOnlySpan<double> next, double nextTime)
    {
        var (_, h, context) = region.Barriers[TightestBarrier(region, name, state)];
        double before = h.Value(state);
        h.SetTime(nextTime);
        return h.Value(next) < context.Alpha * before - Rounding;
    }

    private FilterResult Filter(
        LockstepStage? stage, ReadOnlySpan<double> state, ReadOnlySpan<double> nominal, Span<double> command)
    {
        if (stage is null)
        {
            Setup.InputLimits.Clamp(nominal, command);
            return default;
        }

        // A robot that has no stop gets zero in a fallback.
        ref readonly StepReport report = ref stage.Step(state, nominal);
        command.Clear();
        report.Command.CopyTo(command);
        return report.Result;
    }
}
