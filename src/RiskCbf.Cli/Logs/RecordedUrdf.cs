using RiskCbf.Recordings;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros.Messages;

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
            var ports = new BagPorts(bag, names);
            ports.Subscribe<StringMessage>("robot_description", default, urdf => config.TakeUrdf(urdf.Data));
            foreach (BagMessage message in ports.Read().Take(1))
            {
                ports.Deliver(message);
            }
        }
    }
}
