using RiskCbf.Recordings;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Cli.Logs;

internal static class RecordedUrdf
{
    /// <summary>
    /// Gives a filter that waits for its URDF the first that the bag has. The topic is latched, so a node would have it
    /// from the start, however late the recorder heard it.
    /// </summary>
    public static void TakeUrdfOf(this Config config, Bag bag, Remapping names)
    {
        if (config.Setup.LacksRobotDescription)
        {
            TakeFirst(bag, names, TopicNames.RobotDescription, config.TakeUrdf);
        }

        if (config.Setup.UsesSemanticDescription)
        {
            TakeFirst(bag, names, TopicNames.SemanticDescription, config.TakeSrdf);
        }
    }

    private static void TakeFirst(Bag bag, Remapping names, string topic, Action<string> take)
    {
        var ports = new BagPorts(bag, names);
        ports.Subscribe<StringMessage>(topic, default, text => take(text.Data));
        foreach (BagMessage message in ports.Read().Take(1))
        {
            ports.Deliver(message);
        }
    }
}
