using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>
/// What a <see cref="VelocityArm"/> remembers: the commands that have moved it since it was measured.
/// </summary>
internal sealed class VelocityMemory(MemoryContext context, int joints) : ArmMemory(context, joints)
{
    // A forward controller keeps its last command for ever.
    private readonly CommandHistory _commands = new(joints, lifetime: long.MaxValue);

    public override bool BeforePublish(long now, ReadOnlySpan<double> command, bool isStop)
    {
        command.CopyTo(Velocity);
        _commands.Add(now, command);
        return base.BeforePublish(now, command, isStop);
    }

    public override void Reset()
    {
        base.Reset();
        _commands.Clear();
    }

    /// <summary>
    /// Where the joints will be when the next command reaches them, if they follow those that were sent before it.
    /// Without that, several commands would each use up the same room. Valid until the next call.
    /// </summary>
    public ReadOnlySpan<double> PredictPosition(StateSample state, long now)
    {
        Span<double> position = Unwrapped(state);
        long delay = Nanoseconds.FromSeconds(Arm.Delay);
        for (int joint = 0; joint < position.Length; joint++)
        {
            // Where joint states come in parts, the state's time is that of the oldest.
            bool isNewest = Readings is not null && state.Time == PositionTime;
            long measured = isNewest ? Leaps.TimeOf(joint) : state.Time;
            position[joint] += _commands.Integral(joint, measured - delay, now);
        }

        return position;
    }
}
