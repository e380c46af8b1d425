using Microsoft.Extensions.Logging;

namespace RiskCbf.Ros.Arguments;

/// <summary>What the command line says about logging.</summary>
internal sealed class LogOptions
{
    private const string RootLogger = "";

    private readonly Dictionary<string, LogLevel?> _levels = [];

    /// <summary>False after <c>--disable-stdout-logs</c>.</summary>
    public bool ToConsole { get; set; } = true;

    /// <summary>False after <c>--disable-rosout-logs</c>.</summary>
    public bool ToRosout { get; set; } = true;

    /// <summary>The level of a logger like <c>robot1.safety_filter</c>: its own, or its nearest ancestor's.</summary>
    public LogLevel LevelOf(string logger)
    {
        if (_levels.GetValueOrDefault(logger) is LogLevel level)
        {
            return level;
        }

        if (logger == RootLogger)
        {
            return LogLevel.Information;
        }

        int lastDot = logger.LastIndexOf('.');
        string parent = lastDot < 0 ? RootLogger : logger[..lastDot];
        return LevelOf(parent);
    }

    /// <summary>Takes the operand of <c>--log-level</c>: <c>LEVEL</c> or <c>LOGGER:=LEVEL</c>.</summary>
    public void SetLevel(string rule)
    {
        string[] parts = rule.Split(":=", 2);
        string logger = parts.Length == 2 ? parts[0] : RootLogger;
        _levels[logger] = parts[^1].ToUpperInvariant() switch
        {
            "UNSET" => null,
            "DEBUG" => LogLevel.Debug,
            "INFO" => LogLevel.Information,
            "WARN" => LogLevel.Warning,
            "ERROR" => LogLevel.Error,
            "FATAL" => LogLevel.Critical,
            _ => throw new InputException(
                $"--log-level {InputException.Quote(rule)}: the levels are debug, info, warn, error and fatal"),
        };
    }
}
