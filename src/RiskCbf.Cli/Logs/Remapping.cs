using System.CommandLine;
using RiskCbf.Ros;
using RiskCbf.Ros.Arguments;

namespace RiskCbf.Cli.Logs;

/// <summary>Which of a bag's topics the filter's own stand for, by the rules that the node would follow.</summary>
internal sealed class Remapping
{
    private readonly RosArguments _names;
    private readonly List<RemapRule> _unused;

    /// <param name="node">The filter's name, with its namespace if it has one.</param>
    /// <param name="rules">Such as <c>state:=/odom</c>.</param>
    /// <exception cref="InputException">A rule is malformed.</exception>
    public Remapping(string node, string[] rules)
    {
        string[] levels = node.Trim('/').Split('/');
        string[] allRules = [.. rules, $"__ns:=/{string.Join('/', levels[..^1])}"];
        string[] arguments = ["--ros-args", .. allRules.SelectMany(rule => new[] { "-r", rule })];
        _names = RosArguments.Parse(arguments, levels[^1]);
        _unused = [.. rules
            .Select(rule => RemapRule.TryParse(rule, out _)!)
            .Where(rule => rule.Target.HasFlag(RemapTarget.Topic))];
    }

    public static Option<string[]> CreateOption() => new("--remap", "-r")
    {
        Description = "Says which of a bag's topics one of the filter's is, such as state:=/odom.",
        HelpName = "FROM:=TO",
        DefaultValueFactory = _ => [],
    };

    /// <summary>The full name of one of the filter's topics.</summary>
    public string Resolve(string topic)
    {
        string name = _names.ResolveTopic(topic);
        _unused.RemoveAll(rule => _names.ResolveTopic(rule.From) == name);
        return name;
    }

    /// <summary>
    /// Tells of each rule that has matched no topic, since a slip would go unseen if the default exists.
    /// </summary>
    public void WarnOfUnused(Terminal terminal)
    {
        foreach (RemapRule rule in _unused)
        {
            terminal.Warn($"-r {rule.From}:={rule.To} has no effect: no topic '{rule.From}' is used");
        }
    }
}
