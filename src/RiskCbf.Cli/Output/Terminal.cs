using System.Diagnostics;

namespace RiskCbf.Cli.Output;

/// <summary>Where a command writes: results to one stream, and messages and progress to the other.</summary>
/// <param name="output">Standard output.</param>
/// <param name="messages">Standard error.</param>
/// <param name="interactive">Whether a person is watching the messages, so that a line may be redrawn.</param>
internal sealed class Terminal(TextWriter output, TextWriter messages, bool interactive = false)
{
    private readonly Stopwatch _sinceProgress = Stopwatch.StartNew();
    private readonly Lock _gate = new();
    private bool _progressShown;

    /// <summary>Standard input.</summary>
    public TextReader Input { get; init; } = TextReader.Null;

    public TextWriter Output => output;

    public void Say(string message)
    {
        lock (_gate)
        {
            EndProgress();
            messages.WriteLine(message);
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
            if (_sinceProgress.Elapsed.TotalSeconds >= (interactive ? 0.2 : 2))
            {
                _sinceProgress.Restart();
                messages.Write(interactive ? $"\r{job}: {100 * share:F0} %\e[K" : $"{job}: {100 * share:F0} %\n");
                _progressShown = interactive;
            }
        }
    }

    public void EndProgress()
    {
        lock (_gate)
        {
            messages.Write(_progressShown ? "\r\e[K" : "");
            _progressShown = false;
        }
    }
}
