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
internal sealed partial record RemapRule(string? Node, RemapTarget Target, string From, string To)
{
    public const string TopicNameRule =
        "a name has only letters, digits, '_' and '/', after an optional '~/', with no wildcard";

    private const string Token = "[A-Za-z_][A-Za-z0-9_]*";
    private const string Name = $"(~/|/)?{Token}(/{Token})*";

    /// <summary>Reads a rule, or gives the reason why the text is none.</summary>
    public static RemapRule? TryParse(string text, out string fault)
    {
        var parts = Rule().Match(text);
        string? node = parts.Groups["node"].Success ? parts.Groups["node"].Value : null;
        string from = parts.Groups["from"].Value, to = parts.Groups["to"].Value;
        var target = (parts.Groups["scheme"].Value, from) switch
        {
            ("rostopic", _) => RemapTarget.Topic,
            ("rosservice", _) => RemapTarget.Service,
            (_, "__node" or "__name") => RemapTarget.NodeName,
            (_, "__ns") => RemapTarget.Namespace,
            _ => RemapTarget.Topic | RemapTarget.Service,
        };

        fault = target switch
        {
            _ when !parts.Success => "expected FROM:=TO",
            RemapTarget.NodeName when !IsToken(to) =>
                "a node's name has only letters, digits and '_', and starts with no digit",
            RemapTarget.Namespace when to != "/" && !(to.StartsWith('/') && TopicName().IsMatch(to)) =>
                "a namespace starts with '/', does not end with one, and has only letters, digits and '_', as /robot1",
            RemapTarget.NodeName or RemapTarget.Namespace => "",
            _ when !IsTopicName(from) || !IsTopicName(to) || from is ['_', '_', ..] => TopicNameRule,
            _ => "",
        };
        return fault == "" ? new RemapRule(node, target, from, to) : null;
    }

    /// <summary>Whether the text can be a node's name, or one level of a namespace.</summary>
    public static bool IsToken(string text) => SingleToken().IsMatch(text);

    public static bool IsTopicName(string text) => TopicName().IsMatch(text);

    public bool AppliesTo(string nodeName, RemapTarget target) =>
        (Node ?? nodeName) == nodeName && Target.HasFlag(target);

    [GeneratedRegex($@"^((?<node>{Token}):(?!=|//))?((?<scheme>rostopic|rosservice)://)?(?<from>[^:]*):=(?<to>.*)\z")]
    private static partial Regex Rule();

    [GeneratedRegex($@"^{Name}\z")]
    private static partial Regex TopicName();

    [GeneratedRegex($@"^{Token}\z")]
    private static partial Regex SingleToken();
}
