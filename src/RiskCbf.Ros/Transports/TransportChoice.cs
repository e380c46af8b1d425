using RiskCbf.Ros.Transports.Dds;

namespace RiskCbf.Ros.Transports;

/// <summary>Picks the transport from the environment.</summary>
internal static class TransportChoice
{
    public static ITransport Open(TransportSettings settings) => settings.Variable("RISK_CBF_TRANSPORT") switch
    {
        "dds" or null => new DdsTransport(settings),
        var other => throw new InputException($"RISK_CBF_TRANSPORT is '{other}', but must be 'dds'."),
    };
}
