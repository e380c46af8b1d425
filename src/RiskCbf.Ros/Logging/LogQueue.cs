using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace RiskCbf.Ros.Logging;

/// <summary>Hands entries to a sink on its own thread. If the sink lags, it drops some and says so.</summary>
internal sealed class LogQueue : IDisposable
{
    public const int Capacity = 1024;

    private static readonly TimeSpan FlushTimeout = TimeSpan.FromSeconds(1);

    private readonly BlockingCollection<LogEntry> _entries = new(Capacity);
    private readonly Lock _closing = new();
    private Thread? _thread;
    private int _dropped;

    /// <summary>Starts delivery, with the entries that came before.</summary>
    public void Start(string name, Action<LogEntry> sink) => _thread = Threads.Start(name, () => Deliver(name, sink));

    /// <summary>Never waits for the sink.</summary>
    public void Add(LogEntry entry)
    {
        lock (_closing)
        {
            if (_entries.IsAddingCompleted)
            {
                return;
            }

            if (!_entries.TryAdd(entry))
            {
                Interlocked.Increment(ref _dropped);
            }
        }
    }

    /// <summary>Delivers what is left, but gives up on a sink that is stuck.</summary>
    public void Dispose()
    {
        lock (_closing)
        {
            _entries.CompleteAdding();
        }

        _thread?.Join(FlushTimeout);
    }

    private void Deliver(string name, Action<LogEntry> sink)
    {
        foreach (LogEntry entry in _entries.GetConsumingEnumerable())
        {
            sink(entry);
            if (_entries.Count > 0)
            {
                continue;
            }

            int dropped = Interlocked.Exchange(ref _dropped, 0);
            if (dropped > 0)
            {
                string text = $"Dropped {dropped} messages while the {name} was blocked.";
                sink(new LogEntry(entry.Time, LogLevel.Warning, text));
            }
        }
    }
}
