using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Pendulum;
using RiskCbf.Nodes.SimulatedBase;
using RiskCbf.Simulation.MobileBase;
using RiskCbf.Simulation.Pendulum;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Nodes;

/// <summary>The nodes. They are one program, which scripts/build links under each of these names.</summary>
internal static class NodeCatalog
{
    private static readonly Dictionary<string, Action<Node>> Nodes = new()
    {
        [FilterSetup.NodeName] = SafetyFilterNode.Run,
        [PendulumController.NodeName] = NominalControllerNode.Run,
        [PendulumSettings.NodeName] = PendulumNode.Run,
        [SimulatedBaseNames.NodeName] = SimulatedBaseNode.Run,
        [SimulatedBaseNames.DriverNodeName] = RecklessDriverNode.Run,
    };

    /// <summary>Runs the node that the program was started as.</summary>
    public static int Run(string name, string[] args)
    {
        if (!Nodes.TryGetValue(name, out Action<Node>? run))
        {
            Console.Error.WriteLine($"{name}: this program must be named one of {string.Join(", ", Nodes.Keys)}");
            return InputException.ExitCode;
        }

        if (args is ["-h" or "--help", ..])
        {
            Console.WriteLine($"Usage: {name} --ros-args [--params-file FILE]... [-p NAME:=VALUE]... [-r FROM:=TO]...");
            Console.WriteLine("A ROS 2 node of risk_cbf_ros. Its parameters are listed in docs/parameters.md.");
            return 0;
        }

        return NodeHost.Run(name, args, run);
    }
}
