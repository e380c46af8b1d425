using RiskCbf.Ros;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Transports.Dds;

namespace RiskCbf.Benchmarks.Nav2;

/// <summary>Brings up a managed node that runs on rmw_cyclonedds, without the <c>ros2</c> command.</summary>
internal static class LifecycleClient
{
    private const int RequestIdSize = 16;
    private const double PollPeriod = 0.02;

    /// <param name="node">Its full name.</param>
    public static void Activate(Graph graph, string node)
    {
        const string ClientId = "clientid=benchmark;";
        string service = $"{node}/change_state";
        using var participant = new DdsParticipant(uint.Parse(Graph.Domain), graph.CycloneConfiguration, "");
        DdsReader replies = participant.CreateReader(
            DdsNames.Replies(service), DdsNames.Type(ChangeStateResponse.RosType), Qos.Reliable(1), ClientId);
        DdsWriter requests = participant.CreateWriter(
            DdsNames.Requests(service), DdsNames.Type(ChangeStateRequest.RosType), Qos.Reliable(1), ClientId);
        Await(() => requests.MatchedCount > 0 && replies.MatchedCount > 0);

        foreach (string transition in new[] { "configure", "activate" })
        {
            byte[] body = [.. new CdrWriter().Encode(new ChangeStateRequest { Transition = { Label = transition } })];
            requests.Send([.. body[..Cdr.HeaderSize], .. new byte[RequestIdSize], .. body[Cdr.HeaderSize..]]);
            bool? succeeded = null;
            Await(() =>
            {
                if (replies.TryTake(out ReadOnlySpan<byte> reply))
                {
                    succeeded = reply[Cdr.HeaderSize + RequestIdSize] != 0;
                }

                return succeeded is not null;
            });
            BenchmarkException.ThrowUnless(succeeded == true, $"{node} refused to {transition}");
        }

        void Await(Func<bool> condition) => graph.SendUntil(send: () => { }, condition, PollPeriod);
    }
}
