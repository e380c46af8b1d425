using RiskCbf.Cli.Arguments;
using RiskCbf.Cli.Calibrate;
using RiskCbf.Cli.Output;
using RiskCbf.Ros.Parameters;
using RiskCbf.Stage.ModelErrors;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Calibrate;

/// <summary>
/// The table on real errors in docs/guarantee.md. A disturbance is fitted to one half of a recording, and the other
/// half is held against the margins of a limit on each side of each state. They are skipped without the recordings.
/// </summary>
public sealed class RealErrorTests(ITestOutputHelper output)
{
    private const double Alpha = 0.8;

    private const string Pendulum = """
        /**:
          ros__parameters:
            dt: 0.005
            alpha: 0.8
            risk: {epsilon: 0.05}
            model:
              type: expression
              states: [position, velocity]
              inputs: [torque]
              derivative:
                - velocity
                - (torque - 0.1022 * 9.81 * sin(position) - 0.04707 * velocity - 0.1839 * atan(100 * velocity)
                    + 0.07586) / 0.06259
            safe_sets: [speed]
            speed: {type: box, min: [-.inf, -10.0], max: [.inf, 10.0]}
        """;

    private readonly Terminal _terminal = new(TextWriter.Null, TextWriter.Null);

    [Fact]
    public void The_real_pendulum()
    {
        string folder = Path.Combine(ForeignData.Root, "pendulum-dfki/energy_shaping");
        var sources = new ParameterSources();
        sources.AddText("pendulum.yaml", Pendulum);
        var reader = new LogReader(Load(sources), _terminal)
        {
            CommandsPath = Path.Combine(folder, "data_desired.csv"),
        };
        using TimeSeries log = reader.Read(Path.Combine(folder, "data_measured.csv"));
        Evaluate("Pendulum", log);
    }

    [Theory]
    [InlineData("drive_square")]
    [InlineData("obstacle-avoider")]
    public void A_vacuum_robot(string bag)
    {
        string path = Path.Combine(ForeignData.Root, "neato-a", bag);
        var sources = ParameterSources.Load(Repository.PathOf("config/mobile_base.yaml"));

        // Its odometry comes at 5 Hz, so that each error is one step's.
        sources.AddRule("dt:=0.2");
        var reader = new LogReader(Load(sources), _terminal) { Remaps = ["state:=/odom", "command:=/cmd_vel"] };
        using TimeSeries log = reader.Read(path);
        Evaluate($"Vacuum robot, `{bag}`", log);
    }

    private Config Load(ParameterSources sources) => new([], sources, "safety_filter", _terminal, calibrating: true);

    private void Evaluate(string name, TimeSeries log)
    {
        ErrorMethod method = new Calibration(log).FirstPass.Method;
        int count = method.Errors(log, "").Count();
        IEnumerable<StepError> first = method.Errors(log, "").Take(count / 2);
        IEnumerable<StepError> second = method.Errors(log, "").Skip(count / 2);
        Row($"{name} | second", log.Setup.Model, fitTo: first, tryOn: second);
        Row($"{name} | first", log.Setup.Model, fitTo: second, tryOn: first);
    }

    private void Row(string name, Model model, IEnumerable<StepError> fitTo, IEnumerable<StepError> tryOn)
    {
        var variance = new RunningVariance(model.StateCount);
        foreach (StepError error in fitTo)
        {
            variance.Add(error);
        }

        var fit = new ErrorStatistics(model, variance.Mean, fitTo);
        double correlation = Math.Clamp(fit.NoisyStates.Max(fit.Autocorrelation), 0, 0.98);
        var plain = Disturbance.FromCovariance(fit.Covariance, fit.Mean);
        Disturbance correlated = plain.WithCorrelation(correlation);
        string row = $"| {name} | {tryOn.Count()} | {correlation:F2} |";
        foreach (double epsilon in new[] { 0.3, 0.05 })
        {
            double fixedShare = WorstShare(plain, epsilon, adapt: false, tryOn);
            double correlatedShare = WorstShare(correlated, epsilon, adapt: false, tryOn);
            double adaptedShare = WorstShare(correlated, epsilon, adapt: true, tryOn);
            row += $" {100 * fixedShare:F1} | {100 * correlatedShare:F1} | {100 * adaptedShare:F1} |";
            Assert.InRange(adaptedShare, 0, epsilon);
        }

        output.WriteLine(row);
    }

    /// <summary>The share of steps whose error exceeds the margin, for the limit where that is largest.</summary>
    private static double WorstShare(Disturbance fitted, double epsilon, bool adapt, IEnumerable<StepError> errors)
    {
        int states = fitted.Mean.Length;
        double[][] axes = [.. Numerics.Dense.Identity(states).Chunk(states)];
        double[][] normals = [.. axes, .. axes.Select(axis => Numerics.Dense.Scaled(-1, axis))];
        Disturbance oneStep = fitted.UncorrelatedEquivalent(Alpha);
        var estimator = new DisturbanceEstimator(fitted);
        var exceeded = new int[normals.Length];
        var deviation = new double[states];
        int count = 0;
        foreach (StepError error in errors)
        {
            // Each error meets the margin that was in force before it came.
            error.Deviation(fitted.Mean, deviation);
            foreach (var (limit, normal) in normals.Index())
            {
                double margin = WorstCaseCvar.Kappa(epsilon) * oneStep.StdDevAlong(normal);
                margin += adapt ? estimator.ExtraMargin(normal, fitted, epsilon, Alpha) : 0;
                exceeded[limit] += -Numerics.Dense.Dot(normal, deviation) > margin + 1e-12 ? 1 : 0;
            }

            // The whole error was counted, so the whole error is adapted to.
            Array.Clear(error.Allowance);
            error.AddTo(estimator);
            count++;
        }

        return (double)exceeded.Max() / count;
    }
}
