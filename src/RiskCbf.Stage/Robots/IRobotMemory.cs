using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots;

/// <summary>Adds a marker for RViz, for the caller to fill with points.</summary>
internal delegate Marker MarkerFactory(string name, int type, double size, (float R, float G, float B) color);

/// <summary>
/// What a robot remembers from step to step, such as its sensors' readings and its last commands. It outlives changes
/// of the parameters. Every member is optional. All but <see cref="Draw"/> run on the control thread, and must not
/// allocate.
/// </summary>
internal interface IRobotMemory
{
    /// <summary>The topics besides the state without which the robot is stopped.</summary>
    IReadOnlyList<InputChannel> Sensors => [];

    /// <summary>The frame to name in a stamped command.</summary>
    string CommandFrame => "";

    /// <summary>Whether its stop is a ramp that has not ended yet. A node that shuts down sends the rest.</summary>
    bool IsBraking => false;

    /// <summary>Returns why a state cannot be true and is to be dropped, or null.</summary>
    MessageFault? Doubt(Reading state) => null;

    /// <summary>Takes in each state that the stage has accepted.</summary>
    void Observe(StateSample state)
    {
    }

    /// <summary>
    /// Takes in what has come on the sensor thread. It is called before each step, and after messages.
    /// </summary>
    void Update()
    {
    }

    /// <summary>Takes in each command before it is published. Returns false to keep it off the topic.</summary>
    /// <param name="now">The time, in nanoseconds.</param>
    /// <param name="command">The command.</param>
    /// <param name="isStop">Whether it is the robot's stop, filtered or not.</param>
    bool BeforePublish(long now, ReadOnlySpan<double> command, bool isStop) => true;

    /// <summary>Drops whatever is tied to the clock, which has jumped.</summary>
    void Reset()
    {
    }

    /// <summary>Adds the robot's own markers. It is called on the background thread.</summary>
    void Draw(MarkerFactory addMarker)
    {
    }
}

/// <summary>What a robot's memory is connected to.</summary>
/// <param name="Ports">The topics and the clock.</param>
/// <param name="Topics">The timeouts.</param>
/// <param name="CurrentRobot">The robot under the parameters in force.</param>
internal sealed record MemoryContext(IPorts Ports, TopicSettings Topics, Func<IRobot> CurrentRobot);

/// <summary>The memory of a robot that needs none.</summary>
internal sealed class NoMemory : IRobotMemory
{
    public static readonly NoMemory Instance = new();
}
