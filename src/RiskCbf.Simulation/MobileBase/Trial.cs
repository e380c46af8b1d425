using RiskCbf.MobileBase;
using RiskCbf.Stage;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Robots.MobileBase;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>A driver, the stage and a simulated base in one loop, with no middleware and no real time.</summary>
internal sealed class Trial
{
    // The stage's clock at the start. At zero, it would mean that no time has come yet.
    private const long StartTime = Nanoseconds.PerSecond;

    private readonly Func<double, Pose2, Velocity2> _driver;
    private readonly double _dt;
    private readonly DirectPorts _ports = new();
    private readonly FilterSetup? _setup;
    private readonly SafetyStage? _stage;
    private readonly LaserScan _scan = new();
    private readonly PointCloud2 _cloud = new();
    private int _scans;

    /// <param name="simulation">The base.</param>
    /// <param name="setup">From <see cref="WithSimulatedSensors"/>, or null to pass commands straight on.</param>
    /// <param name="driver">The nominal command for a time and the true pose.</param>
    /// <param name="dt">Seconds between commands, and between samples of odometry.</param>
    public Trial(BaseSimulation simulation, FilterSetup? setup, Func<double, Pose2, Velocity2> driver, double dt)
    {
        Simulation = simulation;
        _setup = setup;
        _driver = driver;
        _dt = dt;
        _stage = setup is null ? null : new SafetyStage(_ports, () => setup, isActive: () => true);
    }

    public BaseSimulation Simulation { get; }

    /// <summary>Null if there is no filter.</summary>
    public SafetyStage? Stage => _stage;

    public int Steps { get; private set; }

    /// <summary>The steps in which the command was not the nominal one.</summary>
    public int ChangedSteps { get; private set; }

    public Velocity2 Nominal { get; private set; }

    public Velocity2 Command { get; private set; }

    public FilterResult Result { get; private set; }

    /// <summary>A setup for one thread, in which the simulated sensors stand in for those of the robot.</summary>
    public static FilterSetup WithSimulatedSensors(FilterSetup setup, FilterOptions options, BaseSettings truth) =>
        setup.With(SimulatedSensors.Connect(options, truth));

    public Trial RunUntil(double time)
    {
        while (Simulation.Time < time - _dt / 2)
        {
            Step();
        }

        return this;
    }

    public void Step()
    {
        Nominal = _driver(Simulation.Time, Simulation.Pose);
        Command = _stage is null ? Nominal : Filter(_stage);
        if (Command != Nominal)
        {
            ChangedSteps++;
        }

        Simulation.Command(Command);
        Steps++;
        Simulation.AdvanceTo(Steps * _dt);
    }

    private Velocity2 Filter(SafetyStage stage)
    {
        _ports.Now = StartTime + Nanoseconds.FromSeconds(Simulation.Time);
        Pose2 pose = Simulation.OdometryPose;
        Velocity2 velocity = Simulation.Velocity;
        stage.ReceiveState(new Reading([pose.X, pose.Y, pose.Yaw, velocity.X, velocity.Y, velocity.Yaw], _ports.Now));

        bool scanIsDue = Simulation.Time >= _scans * Simulation.Settings.ScanPeriod - _dt / 2;
        if (scanIsDue)
        {
            Sense(_setup!.Options.SafeSets);
            _scans++;
        }

        var model = (MobileBaseModel)_setup!.Model;
        Span<double> nominal = stackalloc double[model.InputCount];
        model.ToInput(Nominal, nominal);
        stage.ReceiveNominal(new Reading(nominal));
        if (!Nominal.IsFinite)
        {
            stage.Stop(Reason.ArgumentNotFinite);
        }

        Result = stage.LastStep.Result;
        return model.ToVelocity(stage.LastStep.Command);
    }

    private void Sense(IReadOnlyList<SafeSet> sets)
    {
        if (sets.Any(set => set is LaserSet))
        {
            Simulation.Laser.Sweep(Simulation.Pose, Simulation.Solids, _ports.Now, _scan);
            _ports.Deliver(SimulatedBaseNames.ScanTopic, _scan);
        }

        if (sets.Any(set => set is PointCloudSet))
        {
            Simulation.Camera.Capture(Simulation.Pose, Simulation.Solids, _ports.Now, _cloud);
            _ports.Deliver(SimulatedBaseNames.CloudTopic, _cloud);
        }
    }
}
