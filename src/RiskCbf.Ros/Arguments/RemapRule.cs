using System.Text.RegularExpressions;

namespace RiskCbf.Ros.Arguments;

/// <summary>What a remapping rule renames.</summary>
[Flags]
internal enum RemapTarget
{
    Topic = 1,
    Service = 2,
    NodeName = 4,
    Namespace = 8,
}

/// <summary>One <c>[node:]from:=to</c> rule, in the grammar of rcl's <c>arguments.c</c>.</summary>
/// <param name="Node">The one node that the rule is for, or null for every node.</param>
internal sealed partial record RemapRule(string? Node, RemapTarget Target, string From, string To)
{
    /// <summary>Reads a rule, or gives null and the reason why the text is none.</summary>
    public static RemapRule? TryParse(string text, out string fault)
    {
        Match match = RulePattern().Match(text);
        if (!match.Success)
        {
            fault = "expected FROM:=TO";
            return null;
        }

        GroupCollection parts = match.Groups;
        string? node = parts["node"].Success ? parts["node"].Value : null;
        string from = parts["from"].Value;
        var rule = new RemapRule(node, TargetOf(parts["scheme"].Value, from), from, parts["to"].Value);
        fault = rule.FindFault();
        return fault == "" ? rule : null;
    }

    public bool AppliesTo(string nodeName, RemapTarget target)
    {
        bool isForThisNode = Node is null || Node == nodeName;
        return isForThisNode && Target.HasFlag(target);
    }

    private static RemapTarget TargetOf(string scheme, string from) => (scheme, from) switch
    {
        ("rostopic", _) => RemapTarget.Topic,
        ("rosservice", _) => RemapTarget.Service,
        (_, "__node" or "__name") => RemapTarget.NodeName,
        (_, "__ns") => RemapTarget.Namespace,
        _ => RemapTarget.Topic | RemapTarget.Service,
    };

    private string FindFault()
    {
        if (Target == RemapTarget.NodeName)
        {
            return RosNames.IsToken(To)
                ? ""
                : "a node's name has only letters, digits and '_', and starts with no digit";
        }

        if (Target == RemapTarget.Namespace)
        {
            return RosNames.IsNamespace(To)
                ? ""
                : "a namespace starts with '/', does not end with one, and has only letters, digits and '_', "
                    + "as /robot1";
        }

        bool isReserved = From.StartsWith("__", StringComparison.Ordinal);
        bool isValid = RosNames.IsTopicName(From) && RosNames.IsTopicName(To) && !isReserved;
        return isValid ? "" : RosNames.TopicNameRule;
    }

    [GeneratedRegex(
        $@"^((?<node>{RosNames.Token}):(?!=|//))?((?<scheme>rostopic|rosservice)://)?(?<from>[^:]*):=(?<to>.*)\z")]
    private static partial Regex RulePattern();
}
