using RiskCbf.Nodes.Filter;

namespace RiskCbf.Nodes.Pendulum;

/// <summary>The node <c>nominal_controller</c>: the paper's law, which knows nothing of the safe set.</summary>
internal static class NominalControllerNode
{
    public const string NodeName = "nominal_controller";

    public static readonly Parameter<double[]> Gains =
        new("gains", "The two gains of u = −sin θ − k₁θ − k₂ω.") { Default = [1, 1], Live = true };

    public static double[] ReadGains(ParameterReader reader) => reader.GetVector(Gains, 2, "state");

    public static double Law(ReadOnlySpan<double> gains, ReadOnlySpan<double> x) =>
        -gains[0] * x[0] - Math.Sin(x[0]) - gains[1] * x[1];

    public static void Run(Node node)
    {
        var gains =
            new ParameterServer<double[]>(node, ReadGains, node.Arguments.Parameters.AllowingFilesForOtherNodes());
        Publisher<Command> publisher = node.CreatePublisher<Command>(FilterLoop.NominalTopic);
        var command = new Command();
        node.CreateSubscription<State>(FilterLoop.StateTopic, state =>
        {
            if (state.Values.Count == 2)
            {
                command.Header.CopyFrom(state.Header);
                command.Values.Resize(1)[0] = Law(gains.Current, state.Values.Span);
                publisher.Publish(command);
            }
        });
        while (!node.StopRequested)
        {
            node.SpinOnce(TimeSpan.FromSeconds(1));
        }
    }
}
