using RiskCbf.MobileBase;

namespace RiskCbf.Nodes.SimulatedBase;

/// <summary>A driver, a filter and a simulated base in one loop, with no middleware and no real time.</summary>
/// <param name="simulation">The base.</param>
/// <param name="filter">Null to pass commands straight on.</param>
/// <param name="driver">The nominal command for a time and the true pose.</param>
/// <param name="dt">Seconds between commands, and between samples of odometry.</param>
internal sealed class Trial(
    BaseSimulation simulation, MobileBaseFilter? filter, Func<double, Pose2, Velocity2> driver, double dt)
{
    private readonly BaseMemory? _memory = filter?.CreateMemory();
    private int _scans;

    public BaseSimulation Simulation { get; } = simulation;

    public int Steps { get; private set; }

    /// <summary>The steps in which the command was not the nominal one.</summary>
    public int ChangedSteps { get; private set; }

    public Velocity2 Nominal { get; private set; }

    public Velocity2 Command { get; private set; }

    public FilterResult Result { get; private set; }

    public Trial RunUntil(double time)
    {
        while (Simulation.Time < time - dt / 2)
        {
            Step();
        }

        return this;
    }

    public void Step()
    {
        double time = Simulation.Time;
        Velocity2 command = Nominal = driver(time, Simulation.Pose);
        if (filter is not null && _memory is not null)
        {
            _memory.Observe(time, Simulation.OdometryPose, Simulation.Velocity);
            if (_memory.Scans.Length > 0 && time >= _scans * Simulation.Settings.ScanPeriod - dt / 2)
            {
                _memory.Observe(0, Simulation.Laser.Sweep(time, Simulation.Pose));
                _scans++;
            }

            Result = filter.Step(_memory, time, Nominal, out command);
            _memory.Sent.Add(time, command);
        }

        Simulation.Command(Command = command);
        ChangedSteps += command == Nominal ? 0 : 1;
        Simulation.AdvanceTo(++Steps * dt);
    }
}
