using RiskCbf.MobileBase;
using RiskCbf.Simulation.MobileBase;
using RiskCbf.Stage.Robots.MobileBase;

namespace RiskCbf.Nodes.SimulatedBase;

/// <summary>
/// The node <c>reckless_driver</c>. It needs the <c>scene</c> and the <c>seed</c> of the simulated base, to know the
/// room.
/// </summary>
internal static class RecklessDriverNode
{
    public static void Run(Node node)
    {
        Func<double, Pose2, Velocity2> drive = new ParameterServer<Func<double, Pose2, Velocity2>>(
            node, ReadDriver, node.Arguments.Parameters.AllowingFilesForOtherNodes()).Current;
        Publisher<Twist> commands = node.CreatePublisher<Twist>(SimulatedBaseNames.DriverTopic);
        var twist = new Twist();
        node.CreateSubscription<State>(SimulatedBaseNames.TruthTopic, truth =>
        {
            if (truth.Values.Span is [var x, var y, var yaw, ..])
            {
                (twist.Linear.X, twist.Linear.Y, twist.Angular.Z) = drive(node.Clock.Monotonic / 1e9, new(x, y, yaw));
                commands.Publish(twist);
            }
        });
        while (!node.StopRequested)
        {
            node.SpinOnce(TimeSpan.FromSeconds(1));
        }
    }

    private static Func<double, Pose2, Velocity2> ReadDriver(ParameterReader reader)
    {
        int seed = (int)reader.Get(SimulatedBaseParameters.Seed);
        var reckless = new RecklessDriver(Room.Cluttered(seed), seed, MobileBaseParameters.ReadDrive(reader));
        return reader.Get(SimulatedBaseParameters.Scene) == "hall" ? Hall.Drive : reckless.Command;
    }
}
