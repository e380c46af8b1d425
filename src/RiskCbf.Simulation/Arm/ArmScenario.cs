using MathNet.Numerics.Random;
using RiskCbf.Numerics;
using RiskCbf.Simulation.Noise;
using RiskCbf.Simulation.Runs;
using RiskCbf.Stage;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Robots.Arm;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Simulation.Arm;

/// <summary>
/// An arm with collision sets. Its joints follow their commands after <c>model.delay</c>, with the disturbance added in
/// each step. Unless the user gives a controller, each run has a <see cref="RecklessOperator"/> with goals of its own.
/// </summary>
internal sealed record ArmScenario(FilterSetup Setup, int Steps, NoiseLaw Noise, long Seed, NominalLaw? Controller)
    : Scenario(Setup, Steps, Noise, Seed)
{
    private const double DefaultSeconds = 8;

    public override string Setting =>
        $"from {Setup.Model.Describe(Start)}" + (Controller is null ? ", at full speed into things" : "");

    public override string Legend => "A run leaves if a joint passes a limit, or a link comes within its clearance by "
        + "the filter's own distance, which is never too large. Links pass through what they hit.";

    private ArmRobot Robot => (ArmRobot)Setup.Robot;

    public static Scenario Create(ScenarioRequest request)
    {
        var robot = (ArmRobot)request.Setup.Robot;
        if (robot.Arm.Geometry is null)
        {
            ModelScenario scenario = ModelScenario.Create(request);
            return robot.Arm.Delay == 0
                ? scenario
                : scenario with { CreateDelayLine = () => CreateDelayLine(robot, scenario.Start) };
        }

        int steps = request.Steps(DefaultSeconds);
        return new ArmScenario(request.Setup, steps, request.Noise, request.Seed, request.Controller)
        {
            Start = request.Start ?? new ArmProbe(robot).DrawFreePosition(new Random((int)request.Seed)),
        };
    }

    public override ClosedLoop CreateLoop(FilterOptions? options)
    {
        LockstepStage? stage = options is null ? null : new(Setup.With(options));
        var probe = new ArmProbe(Robot);
        return (number, tally, observer) => Run(stage, probe, number, tally, observer);
    }

    /// <summary>Holds commands back for <c>model.delay</c>, beginning with an arm at rest.</summary>
    public static DelayLine CreateDelayLine(ArmRobot robot, double[] start) =>
        new(robot.Arm.Delay / robot.Arm.Dt, rest: robot is PositionArm ? start : new double[start.Length]);

    private void Run(LockstepStage? stage, ArmProbe probe, long number, Tally tally, StepObserver? observer)
    {
        var random = new Xoshiro256StarStar(SeedOf(number), threadSafe: false);
        stage?.Reset();
        probe.Reset();
        NominalLaw controller = Controller ?? new RecklessOperator(Robot, probe, Start, random).Command;
        NoiseSource drawNoise = Noise.Start(random);
        DelayLine delayLine = CreateDelayLine(Robot, Start);
        double epsilon = Setup.Options.ContextOf(Setup.Options.SafeSets[0]).Epsilon;
        double[] position = [.. Start];
        var next = new double[position.Length];
        var nominal = new double[position.Length];
        var command = new double[position.Length];
        var gradient = new double[position.Length];
        var disturbance = new double[position.Length];
        double h = probe.LeastValue(position);
        double leastH = h;
        for (int step = 0; step < Steps && !double.IsNaN(leastH); step++)
        {
            controller(position, step * Setup.Dt, nominal);
            StepStatus status = StepStatus.Unchanged;
            if (stage is null)
            {
                Setup.InputLimits.Clamp(nominal, command);
            }
            else
            {
                ref readonly StepReport report = ref stage.Step(position, nominal);
                report.Command.CopyTo(command, 0);
                status = report.Result.Status;
            }

            tally.AddStep(status, nominal, command);
            observer?.Invoke(step * Setup.Dt, position, nominal, command, h);
            probe.GradientOfLeast(gradient);
            drawNoise(gradient, epsilon, disturbance);
            delayLine.Delay(command);
            Setup.Model.Advance(position, command, next);
            Dense.AddScaled(next, 1, disturbance);
            next.CopyTo(position, 0);
            h = Dense.IsFinite(position) ? probe.LeastValue(position) : double.NaN;
            leastH = Math.Min(leastH, h);
        }

        tally.MissedSteps = null;
        tally.AddRun(leastH, safe: leastH >= -Rounding);
    }
}
