using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros.Client;

/// <summary>What a node takes from the world around it. The defaults are the real ones; tests give their own.</summary>
internal sealed record NodeOptions
{
    /// <summary>Gives an environment variable's value, or null. rcl reads the process's own besides.</summary>
    public Func<string, string?> Environment { get; init; } = System.Environment.GetEnvironmentVariable;

    public Func<TransportSettings, ITransport> OpenTransport { get; init; } = TransportChoice.Open;

    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>Where the log goes.</summary>
    public TextWriter Console { get; init; } = System.Console.Error;
}
