using Microsoft.Extensions.Logging;

namespace RiskCbf.Ros.Logging;

/// <summary>One line of the log.</summary>
/// <param name="Time">The system's time in nanoseconds, which ROS logs by even in a simulation.</param>
internal sealed record LogEntry(long Time, LogLevel Level, string Text);
