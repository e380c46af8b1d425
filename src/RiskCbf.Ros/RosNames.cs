using System.Text.RegularExpressions;

namespace RiskCbf.Ros;

/// <summary>What ROS 2 allows in the names of nodes, namespaces and topics.</summary>
internal static partial class RosNames
{
    /// <summary>What to tell a user whose name <see cref="IsTopicName"/> refuses.</summary>
    public const string TopicNameRule =
        "a name has only letters, digits, '_' and '/', after an optional '~/', with no wildcard";

    /// <summary>The regular expression for a node's name, or for one level of a namespace.</summary>
    public const string Token = "[A-Za-z_][A-Za-z0-9_]*";

    /// <summary>Whether the text can be a node's name, or one level of a namespace.</summary>
    public static bool IsToken(string text) => TokenPattern().IsMatch(text);

    public static bool IsTopicName(string text) => TopicNamePattern().IsMatch(text);

    public static bool IsNamespace(string text) => text == "/" || (text.StartsWith('/') && IsTopicName(text));

    /// <summary>The full name of a node or a topic in a namespace, which may be <c>/</c>.</summary>
    public static string Join(string rosNamespace, string name) => $"{rosNamespace.TrimEnd('/')}/{name}";

    [GeneratedRegex($@"^{Token}\z")]
    private static partial Regex TokenPattern();

    [GeneratedRegex($@"^(~/|/)?{Token}(/{Token})*\z")]
    private static partial Regex TopicNamePattern();
}
