using RiskCbf.Simulation.Pendulum;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Nodes.Pendulum;

/// <summary>The node <c>nominal_controller</c>: the paper's law, which knows nothing of the safe set.</summary>
internal static class NominalControllerNode
{
    public static void Run(Node node)
    {
        var gains = new ParameterServer<double[]>(
            node, PendulumController.ReadGains, node.Arguments.Parameters.AllowingFilesForOtherNodes());
        Publisher<Command> publisher = node.CreatePublisher<Command>(TopicNames.Nominal);
        var command = new Command();
        node.CreateSubscription<State>(TopicNames.State, state =>
        {
            if (state.Values.Count == 2)
            {
                command.Header.CopyFrom(state.Header);
                command.Values.Resize(1)[0] = PendulumController.Law(gains.Current, state.Values.Span);
                publisher.Publish(command);
            }
        });
        while (!node.StopRequested)
        {
            node.SpinOnce(TimeSpan.FromSeconds(1));
        }
    }
}
