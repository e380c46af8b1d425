namespace RiskCbf.Simulation.Runs;

/// <summary>Makes a plant follow its commands late. An instance serves one run.</summary>
internal sealed class DelayLine
{
    private readonly double[][] _commands;
    private readonly double _shareOfOlder;
    private int _oldest;

    /// <param name="steps">The delay. It need not be whole.</param>
    /// <param name="rest">The command that the plant follows until the first one reaches it.</param>
    public DelayLine(double steps, double[] rest)
    {
        int wholeSteps = (int)steps;
        _shareOfOlder = steps - wholeSteps;
        _commands = [.. Enumerable.Range(0, wholeSteps + 2).Select(_ => rest.ToArray())];
    }

    /// <summary>Replaces this step's command by the mean of what the plant follows during the step.</summary>
    public void Delay(Span<double> command)
    {
        command.CopyTo(_commands[_oldest]);
        _oldest = (_oldest + 1) % _commands.Length;
        double[] older = _commands[_oldest];
        double[] newer = _commands[(_oldest + 1) % _commands.Length];
        for (int i = 0; i < command.Length; i++)
        {
            command[i] = newer[i] + _shareOfOlder * (older[i] - newer[i]);
        }
    }
}
