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
    private const int Header = CdrWriter.HeaderSize;
    private const int CorrelationSize = 16;
    private const int MatchWaitMilliseconds = 500;

    private readonly byte[] _correlation = new byte[CorrelationSize];
    private string? _client;
    private ulong _lastRefused;

    public DdsReader Requests => requests;

    public bool TryTake(out ReadOnlySpan<byte> payload)
    {
        while (requests.TryTake(out var framed))
        {
            var writer = requests.Writer(requests.LastWriter);
            _client = writer?.UserValue("clientid");
            if (_client is not null && framed.Length >= Header + CorrelationSize)
            {
                framed.Slice(Header, CorrelationSize).CopyTo(_correlation);
                payload = (byte[])[.. framed[..Header], .. framed[(Header + CorrelationSize)..]];
                return true;
            }

            if (requests.LastWriter != _lastRefused)
            {
                _lastRefused = requests.LastWriter;
                logger.LogWarning(
                    "Ignored a request to {Service} from {Client}.",
                    name,
                    writer is null
                        ? "a client that has left"
                        : "a client of another middleware. Run the client with RMW_IMPLEMENTATION=rmw_cyclonedds_cpp, "
                            + "or this node on the rcl transport");
            }
        }

        payload = default;
        return false;
    }

    public void Respond(ReadOnlySpan<byte> payload)
    {
        // The request can arrive before discovery of the client's reader, and a reply sent then would be lost.
        SpinWait.SpinUntil(
            () => replies.MatchedReaders().Any(reader => reader.UserValue("clientid") == _client)
                || requests.Writer(requests.LastWriter) is null,
            MatchWaitMilliseconds);
        replies.Send((byte[])[.. payload[..Header], .. _correlation, .. payload[Header..]]);
    }
}
