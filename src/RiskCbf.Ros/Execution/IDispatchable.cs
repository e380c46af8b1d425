using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros.Execution;

/// <summary>A subscription or a service, as an executor sees it.</summary>
internal interface IDispatchable
{
    IReceiver Receiver { get; }

    /// <summary>Handles a bounded share of what has arrived.</summary>
    void Dispatch();
}
