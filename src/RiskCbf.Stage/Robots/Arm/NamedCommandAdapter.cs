using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>An adapter for commands that name their joints, in any order.</summary>
/// <param name="type">The message's type.</param>
/// <param name="joints">The commanded joints.</param>
/// <param name="commanded">Whether the commands are positions or velocities.</param>
internal abstract class NamedCommandAdapter(MessageType type, string[] joints, JointField commanded)
    : CommandAdapter(type, joints.Length)
{
    protected string[] Joints => joints;

    protected JointField Commanded => commanded;

    /// <summary>Puts a message's values in the model's order, or says why it cannot.</summary>
    protected MessageFault? Arrange(ReadOnlySpan<string> names, ReadOnlySpan<double> values, Span<double> command)
    {
        if (values.Length != names.Length)
        {
            return new($"has {names.Length} names but {values.Length} values of {JointStateAdapter.NameOf(commanded)}, "
                + "which model.interface asks for");
        }

        for (int joint = 0; joint < joints.Length; joint++)
        {
            int index = names.IndexOf(joints[joint]);
            if (index < 0 || index != names.LastIndexOf(joints[joint]))
            {
                return new($"does not name the joint '{joints[joint]}' exactly once");
            }

            command[joint] = values[index];
        }

        return null;
    }
}
