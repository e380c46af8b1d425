using MathNet.Numerics.Random;
using OxyPlot;
using RiskCbf.Cli.Plots;
using RiskCbf.Cli.Reports;
using RiskCbf.Numerics;
using RiskCbf.Ros;
using RiskCbf.Simulation.Pendulum;
using RiskCbf.Stage;
using RiskCbf.Stage.Regions;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Simulate;

/// <summary>The plant is the filter's own model, with the disturbance added in each step.</summary>
internal sealed record ModelScenario(
    FilterSetup Setup, int Steps, NoiseLaw Noise, long Seed, double[] Start, NominalLaw Law)
    : Scenario(Setup, Steps, Noise, Seed)
{
    private const double DefaultSeconds = 8;

    public override string Setting => $"from {Printing.Named(Setup.Model, Start)}";

    public override string Legend => "Missed steps are corrected steps with h(x⁺) < αh(x), whose share ε bounds. "
        + "Nothing bounds the share of runs that leave: the guarantee holds for one step.";

    /// <summary>
    /// The pendulum's start, law and duration come from its sections of the files, unless they are given.
    /// </summary>
    public static ModelScenario Create(
        Config config, double[]? start, string[] formulas, double? seconds, NoiseLaw noise, long seed)
    {
        FilterSetup setup = config.Setup;
        NominalLaw? law = Compile(formulas, setup.Model);
        if (setup.ModelType == "pendulum")
        {
            PendulumSettings plant = config.Section(PendulumSettings.NodeName, reader => new PendulumSettings(reader));
            double[] gains = config.Section(PendulumController.NodeName, PendulumController.ReadGains);
            start ??= plant.InitialState;
            seconds ??= plant.Duration > 0 ? plant.Duration : null;
            law ??= (state, _, nominal) => nominal[0] = PendulumController.Law(gains, state);
        }

        return start is not null && law is not null
            ? new(setup, StepsIn(seconds ?? DefaultSeconds, setup), noise, seed, start, law)
            : throw new InputException($"the model '{setup.ModelType}' needs --start, with a value for each state "
                + $"({string.Join(", ", setup.Model.StateNames)}), and a --nominal formula for each input "
                + $"({string.Join(", ", setup.Model.InputNames)})");
    }

    public override ClosedLoop CreateLoop(FilterOptions? options)
    {
        LockstepStage? filter = options is null ? null : new(Setup.With(options));

        // The standard barrier has no ε, and is to face the same worst law as the configured filter.
        var region =
            new SafeRegion(options is null || options.Risk == RiskMeasure.Expectation ? Setup.Options : options);
        return (number, tally, trace) =>
            Run(filter, region, new Xoshiro256StarStar(SeedOf(number), false), tally, trace);
    }

    public override PlotModel Portrait(string title, params Curve[] paths) =>
        PhasePortrait.Create(title, Setup.Options, Start, paths);

    /// <summary>The barrier that the filter named, or else the one with the least value.</summary>
    private static int Tightest(SafeRegion region, string? name, ReadOnlySpan<double> x)
    {
        for (int i = 0; i < region.Barriers.Length; i++)
        {
            if (region.Barriers[i].Name == name)
            {
                return i;
            }
        }

        (int Index, double Value) least = (0, double.PositiveInfinity);
        for (int i = 0; i < region.Barriers.Length; i++)
        {
            least = region.Barriers[i].Function.Value(x) is var value && value < least.Value ? (i, value) : least;
        }

        return least.Index;
    }

    private void Run(LockstepStage? filter, SafeRegion region, Random random, Tally tally, Trace? trace)
    {
        Model model = Setup.Model;
        int n = model.StateCount, m = model.InputCount;
        Span<double> x = stackalloc double[n], next = stackalloc double[n], w = stackalloc double[n];
        Span<double> slope = stackalloc double[n], nominal = stackalloc double[m], command = stackalloc double[m];
        filter?.Reset();
        Start.CopyTo(x);
        double h = region.MinH(x), least = h;
        for (int step = 0; step < Steps && !double.IsNaN(least); step++)
        {
            Law(x, step * Setup.Dt, nominal);
            Setup.InputLimits.Clamp(nominal, command);
            FilterResult result = default;
            if (filter is not null)
            {
                ref readonly StepReport report = ref filter.Step(x, nominal);
                result = report.Result;
                command.Clear();
                report.Command.CopyTo(command);
            }

            tally.AddStep(result.Status, nominal, command);
            trace?.Add(step * Setup.Dt, x, nominal, command, h);

            var (_, barrier, context) = region.Barriers[Tightest(region, result.Barrier, x)];
            model.Advance(x, command, next);
            barrier.Evaluate(next, slope);
            Noise.Draw(random, slope, context.Epsilon, w);
            Dense.AddScaled(next, 1, w);
            if (result.Status == StepStatus.Corrected
                && barrier.Value(next) < context.Alpha * barrier.Value(x) - Rounding)
            {
                tally.MissedSteps++;
            }

            next.CopyTo(x);
            h = Dense.IsFinite(x) ? region.MinH(x) : double.NaN;
            least = Math.Min(least, h);
        }

        tally.AddRun(least, safe: least >= -Rounding);
    }
}
