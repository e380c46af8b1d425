namespace RiskCbf.Stage.Inputs;

/// <summary>
/// Notices that ROS time stands still while the controller runs on, as when the source of <c>/clock</c> has died.
/// No timeout would ever run out then. A paused simulator pauses its controller too, and one in lockstep sends one
/// command for each time, however slowly.
/// </summary>
/// <param name="ports">The clocks.</param>
/// <param name="timeout">For how many nanoseconds of the wall clock commands may come at one ROS time.</param>
internal sealed class StalledClockDetector(IPorts ports, long timeout)
{
    // In lockstep, the next command may overtake its time on /clock. So two at one time prove nothing.
    private const int FewestCommands = 3;

    private long _rosTime;
    private long _wallTimeOfFirstCommand;
    private int _commands;

    public bool IsStalled =>
        _commands >= FewestCommands && ports.Now == _rosTime && ports.WallTime - _wallTimeOfFirstCommand >= timeout;

    /// <summary>Notes the arrival of a command, whether or not it is accepted.</summary>
    public void NoteCommand()
    {
        if (ports.IsRealTime)
        {
            return;
        }

        if (_commands == 0 || ports.Now != _rosTime)
        {
            _rosTime = ports.Now;
            _wallTimeOfFirstCommand = ports.WallTime;
            _commands = 0;
        }

        _commands = Math.Min(_commands + 1, FewestCommands);
    }

    public void Reset() => _commands = 0;
}
