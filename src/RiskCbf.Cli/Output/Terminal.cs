using System.Diagnostics;

namespace RiskCbf.Cli.Output;

/// <summary>Where a command writes: results to one stream, and messages and progress to the other.</summary>
/// <param name="output">Standard output.</param>
/// <param name="messages">Standard error.</param>
/// <param name="interactive">Whether a person is watching the messages, so that a line may be redrawn.</param>
internal sealed class Terminal(TextWriter output, TextWriter messages, bool interactive = false)
{
    private const string ClearLine = "\r\e[K";

    private readonly TimeSpan _progressPeriod = TimeSpan.FromSeconds(interactive ? 0.2 : 2);
    private readonly Stopwatch _sinceProgress = Stopwatch.StartNew();
    private readonly Lock _gate = new();
    private bool _progressShown;

    /// <summary>Standard input.</summary>
    public TextReader Input { get; init; } = TextReader.Null;

    public TextWriter Output => output;

    /// <summary>Whether the results appear among the messages, and not in a file or a pipe.</summary>
    public bool OutputIsOnScreen { get; init; }

    public void Say(string message)
    {
        lock (_gate)
        {
            EndProgress();
            WriteMessage(message + "\n");
        }
    }

    public void Warn(string message) => Say($"warning: {message}");

    /// <summary>
    /// Shows how far a job is. Any thread may call it, as often as it likes; a quick job shows nothing.
    /// </summary>
    public void Progress(string job, double share)
    {
        lock (_gate)
        {
            if (_sinceProgress.Elapsed >= _progressPeriod)
            {
                _sinceProgress.Restart();
                string progress = $"{job}: {100 * share:F0} %";
                WriteMessage(interactive ? ClearLine + progress : progress + "\n");
                _progressShown = interactive;
            }
        }
    }

    public void EndProgress()
    {
        lock (_gate)
        {
            if (_progressShown)
            {
                WriteMessage(ClearLine);
                _progressShown = false;
            }
        }
    }

    private void WriteMessage(string text)
    {
        try
        {
            messages.Write(text);
        }
        catch (IOException)
        {
            // There is nowhere left to say so, and the results and the exit code may still arrive.
        }
    }
}
