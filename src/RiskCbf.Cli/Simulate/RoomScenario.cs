using OxyPlot;
using RiskCbf.Cli.Plots;
using RiskCbf.Cli.Reports;
using RiskCbf.MobileBase;
using RiskCbf.Simulation.MobileBase;
using RiskCbf.Simulation.Noise;
using RiskCbf.Stage.Regions;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Simulate;

/// <summary>
/// A mobile base needs something to scan, and its delay and its braking are no part of a one-step model. So its plant
/// is the simulated base, in a new room for each run.
/// </summary>
/// <remarks>Without a law, the driver is the reckless one.</remarks>
internal sealed record RoomScenario(
    FilterSetup Setup, int Steps, NoiseLaw Noise, long Seed, BaseSettings Truth, NominalLaw? Law)
    : Scenario(Setup, Steps, Noise, Seed)
{
    public override string Setting =>
        "of the simulated base" + (HasLaser ? ", each in a room of its own" : " in the open");

    public override string Legend => "A run leaves the set if the base touches anything or crosses a fence. "
        + "Here h is the true gap in metres, or a fence's own value. The noise is the base's slip.";

    private MobileBaseModel Model => (MobileBaseModel)Setup.Model;

    private bool HasLaser => Setup.Options.SafeSets.Any(set => set is ScanSet);

    /// <summary>
    /// The base is as the files' section <c>simulated_base</c> says, and otherwise as the filter is told.
    /// </summary>
    public static RoomScenario Create(
        Config config, double[]? start, string[] formulas, double? seconds, NoiseLaw noise, long seed)
    {
        Require.That(start is null, "--start", "is not for a mobile base, which starts in the middle of each room");
        Require.That(
            StandardNoise.Laws.Contains(noise.Name),
            "--noise",
            $"is the law of a mobile base's slip: one of {string.Join(", ", StandardNoise.Laws)}");
        var model = (MobileBaseModel)config.Setup.Model;
        return config.Section(SimulatedBaseNames.NodeName, reader =>
        {
            var (given, _, duration) = SimulatedBaseParameters.Read(reader);
            BaseSettings truth = given with
            {
                Body = Solid.Of(model.Footprint),
                Delay = reader.IsSet(SimulatedBaseParameters.Delay) ? given.Delay : model.Delay,
                Deceleration = reader.IsSet(SimulatedBaseParameters.Deceleration)
                    ? given.Deceleration
                    : model.Deceleration,
                AngularDeceleration = reader.IsSet(SimulatedBaseParameters.AngularDeceleration)
                    ? given.AngularDeceleration
                    : model.AngularDeceleration,
            };
            return new RoomScenario(
                config.Setup, StepsIn(seconds ?? duration, config.Setup), noise, seed, truth, Compile(formulas, model));
        });
    }

    public override ClosedLoop CreateLoop(FilterOptions? options)
    {
        FilterSetup? filter = options is null ? null : Trial.WithSimulatedLaser(Setup, options, Truth);
        var fences = new SafeRegion(Setup.Options);
        return (number, tally, trace) => Run(filter, fences, SeedOf(number), tally, trace);
    }

    public override PlotModel Portrait(string title, params Curve[] paths) => HasLaser
        ? RoomPicture.Create(title, Room.Cluttered(SeedOf(0)), Model.Footprint, [], paths)
        : PhasePortrait.Create(title, Setup.Options, [0, 0, 0], paths);

    private void Run(FilterSetup? filter, SafeRegion fences, int seed, Tally tally, Trace? trace)
    {
        var cluttered = Room.Cluttered(seed);
        var reckless = new RecklessDriver(cluttered, seed, Model.Drive);
        Room room = HasLaser ? cluttered : new Room([]);
        var plant = new BaseSimulation(room, Truth with { SlipLaw = Noise.Name }, seed);
        double[] nominal = new double[Model.InputCount], command = new double[Model.InputCount];
        var trial = new Trial(plant, filter, Drive, Setup.Dt);
        double least = double.PositiveInfinity;
        for (int step = 0; step < Steps; step++)
        {
            trial.Step();
            Model.ToInput(trial.Command, command);
            tally.AddStep(trial.Result.Status, nominal, command);

            // A fence is in the frame of the odometry, which is all that the filter can know.
            var (pose, believed) = (plant.Pose, plant.OdometryPose);
            double fence = fences.MinH([believed.X, believed.Y, believed.Yaw]);
            least = Math.Min(least, fence);
            trace?.Add(
                plant.Time, [pose.X, pose.Y], nominal, command, Math.Min(fence, room.GapTo(Truth.Body.At(pose))));
        }

        tally.MissedSteps = null;
        tally.AddRun(Math.Min(least, plant.LeastGap), safe: plant.Contacts == 0 && least >= -Rounding);

        Velocity2 Drive(double time, Pose2 pose)
        {
            Model.ToInput(reckless.Command(time, pose), nominal);
            Law?.Invoke([pose.X, pose.Y, pose.Yaw], time, nominal);
            Span<double> limited = stackalloc double[nominal.Length];
            Setup.InputLimits.Clamp(nominal, limited);
            return Model.ToVelocity(filter is null ? limited : nominal);
        }
    }
}
