using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros.Execution;

/// <summary>Decodes a service's requests and sends its handler's responses.</summary>
internal sealed class Service<TRequest, TResponse>(
    string name, IResponder responder, Action<TRequest, TResponse> handler, ILogger logger) : IDispatchable
    where TRequest : IMessage<TRequest>, new()
    where TResponse : IMessage<TResponse>, new()
{
    private readonly TRequest _request = new();
    private readonly TResponse _response = new();
    private readonly CdrWriter _writer = new();

    public IReceiver Receiver => responder;

    public void Dispatch()
    {
        if (!responder.TryTake(out var payload))
        {
            return;
        }

        if (!CdrReader.TryDecode(payload, _request))
        {
            logger.LogWarning("Ignored a malformed request to {Service}.", name);
            return;
        }

        _response.Reset();
        handler(_request, _response);
        responder.Respond(_writer.Encode(_response));
    }
}
