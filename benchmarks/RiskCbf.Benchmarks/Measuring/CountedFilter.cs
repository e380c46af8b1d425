using RiskCbf.Nodes.Filter;
using RiskCbf.Ros;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Benchmarks.Measuring;

/// <summary>The node <c>safety_filter</c> with one more topic, on which it says how much it has allocated.</summary>
internal static class CountedFilter
{
    public const string Name = "counted-filter";
    public const string Question = "count";

    /// <summary>The question's number, then the bytes of the control thread and those of all threads.</summary>
    public const string Answer = "allocated";

    public static int Run(string[] args) => NodeHost.Run(FilterSetup.NodeName, args, node =>
    {
        var answer = new Float64MultiArray();
        Publisher<Float64MultiArray> answers = node.CreatePublisher<Float64MultiArray>(Answer);
        node.CreateSubscription<Float64MultiArray>(Question, question =>
        {
            long control = GC.GetAllocatedBytesForCurrentThread();
            long all = GC.GetTotalAllocatedBytes(precise: true);
            answer.Data.Set([question.Data[0], control, all]);
            answers.Publish(answer);
        });
        SafetyFilterNode.Run(node);
    });
}
