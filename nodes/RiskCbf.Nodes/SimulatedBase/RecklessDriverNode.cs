using RiskCbf.MobileBase;
using RiskCbf.Simulation.MobileBase;
using RiskCbf.Stage.Robots.MobileBase;

namespace RiskCbf.Nodes.SimulatedBase;

/// <summary>
/// The node <c>reckless_driver</c>. It needs the <c>seed</c> of the simulated base, to know the room.
/// </summary>
internal static class RecklessDriverNode
{
    public static void Run(Node node)
    {
        var (seed, drive) = new ParameterServer<(int, Drive)>(
            node,
            reader => ((int)reader.Get(SimulatedBaseParameters.Seed), MobileBaseParameters.ReadDrive(reader)),
            node.Arguments.Parameters.AllowingFilesForOtherNodes()).Current;
        var driver = new RecklessDriver(Room.Cluttered(seed), seed, drive);
        Publisher<Twist> commands = node.CreatePublisher<Twist>(SimulatedBaseNames.DriverTopic);
        var twist = new Twist();
        node.CreateSubscription<State>(SimulatedBaseNames.TruthTopic, truth =>
        {
            if (truth.Values.Span is [var x, var y, var yaw, ..])
            {
                (twist.Linear.X, twist.Linear.Y, twist.Angular.Z) = driver.Command(
                    node.Clock.Monotonic / 1e9, new(x, y, yaw));
                commands.Publish(twist);
            }
        });
        while (!node.StopRequested)
        {
            node.SpinOnce(TimeSpan.FromSeconds(1));
        }
    }
}
