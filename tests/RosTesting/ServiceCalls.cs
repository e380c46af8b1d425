using RiskCbf.Ros;
using RiskCbf.Ros.Arguments;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Transports;
using RiskCbf.Ros.Transports.Dds;

namespace RiskCbf.Testing;

/// <summary>The client's side of a service, which the product has no use for.</summary>
internal static class ServiceCalls
{
    /// <summary>Calls a service of a <c>memory</c> or <c>dds</c> graph, and waits for its response.</summary>
    /// <param name="service">Its name within the graph's namespace, as in <c>filter/get_state</c>.</param>
    public static TResponse Call<TRequest, TResponse>(this TestGraph graph, string service, TRequest request)
        where TRequest : IMessage<TRequest>
        where TResponse : IMessage<TResponse>, new()
    {
        var name = $"{graph.Namespace}/{service}";
        var payload = new CdrWriter().Encode(request).ToArray();
        byte[] reply;
        if (graph.Environment["RISK_CBF_TRANSPORT"] == "memory")
        {
            using var transport = graph.OpenTransport("client");
            var responses = transport.CreateSubscription($"{name}/response", TResponse.RosType, Qos.Reliable(1));
            var requests = transport.CreatePublisher($"{name}/request", TRequest.RosType, Qos.Reliable(1));
            reply = Exchange(requests, responses, payload, expected: []);
        }
        else
        {
            using var participant = graph.OpenParticipant();
            var correlation = Guid.NewGuid().ToByteArray();
            var id = $"clientid={Convert.ToHexString(correlation)};";
            var framed = Exchange(
                participant.CreateWriter(DdsNames.Requests(name), DdsNames.Type(TRequest.RosType), Qos.Reliable(1), id),
                participant.CreateReader(DdsNames.Replies(name), DdsNames.Type(TResponse.RosType), Qos.Reliable(9), id),
                [.. payload[..4], .. correlation, .. payload[4..]],
                correlation);
            reply = [.. framed[..4], .. framed[20..]];
        }

        var response = new TResponse();
        Assert.True(CdrReader.TryDecode(reply, response));
        return response;
    }

    /// <summary>A transport with no node on top, for sending what no node would.</summary>
    public static ITransport OpenTransport(this TestGraph graph, string name) =>
        graph.Options.OpenTransport(graph.Settings(name));

    /// <summary>A bare DDS participant in the graph's domain.</summary>
    public static DdsParticipant OpenParticipant(this TestGraph graph)
    {
        var settings = graph.Settings("bare");
        return new DdsParticipant(settings.Domain, DdsConfiguration.For(settings), "");
    }

    public static TransportSettings Settings(this TestGraph graph, string name) => new(
        RosArguments.Parse(graph.CommandLine(), name),
        graph.Options.Environment,
        Microsoft.Extensions.Logging.Abstractions.NullLogger.Instance);

    private static byte[] Exchange(ISender requests, IReceiver responses, byte[] request, byte[] expected)
    {
        Wait.Until(() => requests.MatchedCount > 0);
        requests.Send(request);
        byte[] reply = [];
        Wait.Until(
            () => responses.TryTake(out var taken) && (reply = taken.ToArray()).AsSpan(4).StartsWith(expected),
            "a response");
        return reply;
    }
}
