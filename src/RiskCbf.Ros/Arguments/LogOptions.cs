using Microsoft.Extensions.Logging;

namespace RiskCbf.Ros.Arguments;

/// <summary>What the command line says about logging.</summary>
internal sealed class LogOptions
{
    private readonly Dictionary<string, LogLevel?> _levels = [];

    /// <summary>False after <c>--disable-stdout-logs</c>.</summary>
    public bool ToConsole { get; set; } = true;

    /// <summary>False after <c>--disable-rosout-logs</c>.</summary>
    public bool ToRosout { get; set; } = true;

    /// <summary>The level of a logger like <c>robot1.safety_filter</c>: its own, or its nearest ancestor's.</summary>
    public LogLevel LevelOf(string logger) =>
        _levels.GetValueOrDefault(logger)
        ?? (logger == "" ? LogLevel.Information : LevelOf(logger[..Math.Max(logger.LastIndexOf('.'), 0)]));

    /// <summary>Takes the operand of <c>--log-level</c>: <c>LEVEL</c> or <c>LOGGER:=LEVEL</c>.</summary>
    public void SetLevel(string rule)
    {
        string[] parts = rule.Split(":=", 2);
        _levels[parts.Length == 2 ? parts[0] : ""] = parts[^1].ToUpperInvariant() switch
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
