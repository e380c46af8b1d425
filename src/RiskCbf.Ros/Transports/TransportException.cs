namespace RiskCbf.Ros.Transports;

/// <summary>The middleware is missing, or it failed.</summary>
internal sealed class TransportException(string message) : Exception(message);
