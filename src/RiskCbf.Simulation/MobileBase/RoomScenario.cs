using RiskCbf.MobileBase;
using RiskCbf.Simulation.Noise;
using RiskCbf.Simulation.Runs;
using RiskCbf.Stage.Regions;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>
/// A mobile base needs something to scan, and its delay and its braking are no part of a one-step model. So its plant
/// is the simulated base, in a new room for each run.
/// </summary>
/// <remarks>Without a controller, the driver is the reckless one.</remarks>
internal sealed record RoomScenario(
    FilterSetup Setup, int Steps, NoiseLaw Noise, long Seed, BaseSettings Truth, NominalLaw? Controller)
    : Scenario(Setup, Steps, Noise, Seed)
{
    public override string Setting =>
        "of the simulated base" + (HasSensor ? ", each in a room of its own" : " in the open");

    public override string Legend => "A run leaves the set if the base touches anything or crosses a fence. "
        + "Here h is the true gap in metres, or a fence's own value. The noise is the base's slip.";

    public override FloorPlan? FloorPlan => HasSensor ? RoomPlan.Of(Room.Cluttered(SeedOf(0)), Model.Footprint) : null;

    private MobileBaseModel Model => (MobileBaseModel)Setup.Model;

    private bool HasSensor => SimulatedSensors.Served(Setup.Options.SafeSets).Any(set => set is SensorSet);

    public static RoomScenario Create(ScenarioRequest request)
    {
        Require.That(
            request.Start is null, "--start", "is not for a mobile base, which starts in the middle of each room");
        Require.That(
            StandardNoise.Laws.Contains(request.Noise.Name),
            "--noise",
            $"is the law of a mobile base's slip: one of {string.Join(", ", StandardNoise.Laws)}");
        Require.That(
            SimulatedSensors.Served(request.Setup.Options.SafeSets).Any(),
            "safe_sets",
            "needs a scan, a point_cloud or a geofence, since the simulated base has no other sensor");
        var model = (MobileBaseModel)request.Setup.Model;
        var (truth, seconds) = request.Section(SimulatedBaseNames.NodeName, reader => ReadTruth(reader, model));
        return new RoomScenario(
            request.Setup, request.Steps(seconds), request.Noise, request.Seed, truth, request.Controller)
        {
            Start = [0, 0, 0],
        };
    }

    public override ClosedLoop CreateLoop(FilterOptions? options)
    {
        FilterSetup? filter = options is null ? null : Trial.WithSimulatedSensors(Setup, options, Truth);
        var fences = new SafeRegion(Setup.Options);
        return (number, tally, observer) => Run(filter, fences, SeedOf(number), tally, observer);
    }

    /// <summary>The base is as the section <c>simulated_base</c> says, and otherwise as the filter is told.</summary>
    private static (BaseSettings Truth, double Seconds) ReadTruth(ParameterReader reader, MobileBaseModel model)
    {
        var (given, _, seconds) = SimulatedBaseParameters.Read(reader);
        BaseSettings truth = given with
        {
            Body = Solid.Of(model.Footprint),
            MinTurningRadius = model.MinTurningRadius,
            Delay = GivenOr(SimulatedBaseParameters.Delay, model.Delay),
            Deceleration = GivenOr(SimulatedBaseParameters.Deceleration, model.Deceleration),
            AngularDeceleration = GivenOr(SimulatedBaseParameters.AngularDeceleration, model.AngularDeceleration),
        };
        return (truth, seconds);

        double GivenOr(Parameter<double> parameter, double told) =>
            reader.IsSet(parameter) ? reader.Get(parameter) : told;
    }

    private void Run(FilterSetup? filter, SafeRegion fences, int seed, Tally tally, StepObserver? observer)
    {
        var cluttered = Room.Cluttered(seed);
        var reckless = new RecklessDriver(cluttered, seed, Model.Drive);
        Room room = HasSensor ? cluttered : new Room([]);
        var plant = new BaseSimulation(room, Truth with { SlipLaw = Noise.Name }, seed);
        var nominal = new double[Model.InputCount];
        var command = new double[Model.InputCount];
        var trial = new Trial(plant, filter, Drive, Setup.Dt);
        double leastFence = double.PositiveInfinity;
        for (int step = 0; step < Steps; step++)
        {
            trial.Step();
            Model.ToInput(trial.Command, command);
            tally.AddStep(trial.Result.Status, nominal, command);

            // A fence is in the frame of the odometry, which is all that the filter can know.
            Pose2 believed = plant.OdometryPose;
            double fence = fences.MinH([believed.X, believed.Y, believed.Yaw]);
            leastFence = Math.Min(leastFence, fence);
            if (observer is not null)
            {
                double gap = room.GapTo(Truth.Body.At(plant.Pose));
                observer(plant.Time, [plant.Pose.X, plant.Pose.Y], nominal, command, Math.Min(fence, gap));
            }
        }

        tally.MissedSteps = null;
        tally.AddRun(Math.Min(leastFence, plant.LeastGap), safe: plant.Contacts == 0 && leastFence >= -Rounding);

        Velocity2 Drive(double time, Pose2 pose)
        {
            Model.ToInput(reckless.Command(time, pose), nominal);
            Controller?.Invoke([pose.X, pose.Y, pose.Yaw], time, nominal);
            Span<double> limited = stackalloc double[nominal.Length];
            Setup.InputLimits.Clamp(nominal, limited);
            return Model.ToVelocity(filter is null ? limited : nominal);
        }
    }
}
