using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Messages;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>
/// A server in rmw_cyclonedds's framing: between the encapsulation header and the body come a client id and a
/// sequence number, which the reply repeats.
/// </summary>
/// <remarks>
/// Other middlewares frame requests differently. Theirs would be misread as valid requests with other values, so
/// only writers that announce rmw_cyclonedds's <c>clientid</c> are served.
/// </remarks>
internal sealed class DdsService(string name, DdsReader requests, DdsWriter replies, ILogger logger) : IResponder
{
    private const string ClientIdKey = "clientid";
    private const int RequestIdSize = 16;
    private const int BodyStart = Cdr.HeaderSize + RequestIdSize;

    private static readonly TimeSpan DiscoveryTimeout = TimeSpan.FromMilliseconds(500);

    private readonly byte[] _requestId = new byte[RequestIdSize];
    private string? _clientId;
    private ulong _lastRefusedWriter;

    public DdsReader Requests => requests;

    public bool TryTake(out ReadOnlySpan<byte> payload)
    {
        while (requests.TryTake(out ReadOnlySpan<byte> framed))
        {
            DdsEndpoint? writer = requests.Writer(requests.LastWriter);
            _clientId = writer?.UserValue(ClientIdKey);
            if (_clientId is not null && framed.Length >= BodyStart)
            {
                framed[Cdr.HeaderSize..BodyStart].CopyTo(_requestId);
                byte[] unframed = [.. framed[..Cdr.HeaderSize], .. framed[BodyStart..]];
                payload = unframed;
                return true;
            }

            WarnOfRefusal(clientHasLeft: writer is null);
        }

        payload = default;
        return false;
    }

    public void Respond(ReadOnlySpan<byte> payload)
    {
        // The request can arrive before discovery of the client's reader, and a reply sent then would be lost.
        SpinWait.SpinUntil(() => ClientCanHear() || ClientHasLeft(), DiscoveryTimeout);
        byte[] framed = [.. payload[..Cdr.HeaderSize], .. _requestId, .. payload[Cdr.HeaderSize..]];
        replies.Send(framed);
    }

    private bool ClientCanHear() => replies.MatchedReaders().Any(reader => reader.UserValue(ClientIdKey) == _clientId);

    private bool ClientHasLeft() => requests.Writer(requests.LastWriter) is null;

    private void WarnOfRefusal(bool clientHasLeft)
    {
        if (requests.LastWriter == _lastRefusedWriter)
        {
            return;
        }

        _lastRefusedWriter = requests.LastWriter;
        string client = clientHasLeft
            ? "a client that has left"
            : "a client of another middleware. Run the client with RMW_IMPLEMENTATION=rmw_cyclonedds_cpp, "
                + "or this node on the rcl transport";
        logger.LogWarning("Ignored a request to {Service} from {Client}.", name, client);
    }
}
