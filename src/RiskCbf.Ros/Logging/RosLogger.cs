using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Arguments;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros.Logging;

/// <summary>A node's log: to the console in ROS's format, and to <c>/rosout</c>. Neither blocks the caller.</summary>
internal sealed class RosLogger : ILogger, IDisposable
{
    private readonly string _name;
    private readonly LogLevel _level;
    private readonly RosClock _clock;
    private readonly LogQueue? _console;
    private readonly LogQueue? _rosout;

    public RosLogger(RosArguments arguments, RosClock clock, TextWriter console)
    {
        _name = arguments.FullName[1..].Replace('/', '.');
        _level = arguments.Logging.LevelOf(_name);
        _clock = clock;
        _rosout = arguments.Logging.ToRosout ? new LogQueue() : null;
        _console = arguments.Logging.ToConsole ? new LogQueue() : null;
        _console?.Start("console", entry => Print(console, entry));
    }

    /// <summary>Starts publishing, with what was logged so far.</summary>
    public void StartRosout(Action<Log> publish) => _rosout?.Start("rosout", entry => Publish(publish, entry));

    /// <summary>Publishes what is left. Comes before the transport closes.</summary>
    public void StopRosout() => _rosout?.Dispose();

    public bool IsEnabled(LogLevel logLevel) => logLevel >= _level && logLevel != LogLevel.None;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter)
    {
        if (!IsEnabled(logLevel))
        {
            return;
        }

        string text = formatter(state, exception);
        if (exception is not null)
        {
            text += $" {exception}";
        }

        var entry = new LogEntry(_clock.SystemNow, logLevel, text);
        _console?.Add(entry);
        _rosout?.Add(entry);
    }

    public void Dispose()
    {
        _rosout?.Dispose();
        _console?.Dispose();
    }

    private static (string Name, byte Number) Severity(LogLevel level) => level switch
    {
        LogLevel.Critical => ("FATAL", Messages.Log.FATAL),
        LogLevel.Error => ("ERROR", Messages.Log.ERROR),
        LogLevel.Warning => ("WARN", Messages.Log.WARN),
        LogLevel.Information => ("INFO", Messages.Log.INFO),
        _ => ("DEBUG", Messages.Log.DEBUG),
    };

    // Names from the network reach the log, and must not be able to drive a terminal.
    private static char MakePrintable(char character)
    {
        bool isLayout = character is '\n' or '\t';
        return char.IsControl(character) && !isLayout ? '?' : character;
    }

    private void Print(TextWriter console, LogEntry entry)
    {
        string text = string.Concat(entry.Text.Select(MakePrintable));
        var time = new Time { Nanoseconds = entry.Time };
        try
        {
            console.WriteLine($"[{Severity(entry.Level).Name}] [{time.Sec}.{time.Nanosec:D9}] [{_name}]: {text}");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A full disk or a closed terminal is no reason to stop a robot, and /rosout still has the entry.
        }
    }

    private void Publish(Action<Log> publish, LogEntry entry)
    {
        try
        {
            var message = new Log { Level = Severity(entry.Level).Number, Name = _name, Msg = entry.Text };
            message.Stamp.Nanoseconds = entry.Time;
            publish(message);
        }
        catch (TransportException error)
        {
            _console?.Add(new LogEntry(entry.Time, LogLevel.Error, $"Could not publish on /rosout. {error.Message}"));
        }
    }
}
