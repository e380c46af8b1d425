using RiskCbf.Ros.Parameters;

namespace RiskCbf.Ros.Arguments;

/// <summary>A node's command line, read as rcl reads it, except that the later source of a parameter wins.</summary>
internal sealed class RosArguments
{
    private readonly List<RemapRule> _rules = [];
    private readonly List<string> _nonRosArguments = [];
    private readonly List<string> _warnings = [];
    private readonly List<string> _argumentsForRcl = ["--ros-args"];
    private readonly ParameterSources _parameterSources = new();

    private RosArguments(IReadOnlyList<string> arguments, string defaultName)
    {
        ReadCommandLine(new Queue<string>(arguments));

        // The order is rcl's: a namespace rule for one node goes by that node's new name.
        NodeName = _rules.Find(rule => rule.AppliesTo(defaultName, RemapTarget.NodeName))?.To ?? defaultName;
        Namespace = _rules.Find(rule => rule.AppliesTo(NodeName, RemapTarget.Namespace))?.To ?? "/";
        FullName = RosNames.Join(Namespace, NodeName);
        Parameters = _parameterSources.ForNode(FullName, defaultName);
    }

    /// <summary>The node's name after remapping, such as <c>safety_filter</c>.</summary>
    public string NodeName { get; }

    /// <summary>The node's namespace after remapping: <c>/</c>, or such as <c>/robot1</c>.</summary>
    public string Namespace { get; }

    /// <summary>Such as <c>/robot1/safety_filter</c>.</summary>
    public string FullName { get; }

    /// <summary>What the files and <c>-p</c> rules give this node.</summary>
    public ParameterOverrides Parameters { get; }

    public LogOptions Logging { get; } = new();

    /// <summary>The security enclave, if one was named.</summary>
    public string? Enclave { get; private set; }

    /// <summary>The arguments that are the program's own.</summary>
    public IReadOnlyList<string> NonRosArguments => _nonRosArguments;

    /// <summary>Deprecated forms that were accepted, for the node to log.</summary>
    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>
    /// <c>--ros-args</c> with only the enclave and the logging flags. Names reach rcl already resolved, and parameter
    /// files not at all, since it refuses some that we accept.
    /// </summary>
    public IReadOnlyList<string> ArgumentsForRcl => _argumentsForRcl;

    /// <param name="arguments">The command line without the program's name.</param>
    /// <param name="defaultName">The node's name unless a rule renames it.</param>
    /// <exception cref="InputException">An argument or a parameter file is malformed.</exception>
    public static RosArguments Parse(IReadOnlyList<string> arguments, string defaultName) =>
        new(arguments, defaultName);

    /// <summary>The full name after remapping of a topic like <c>state</c>, <c>/tf</c> or <c>~/status</c>.</summary>
    public string ResolveTopic(string name) => Resolve(name, RemapTarget.Topic);

    /// <summary>The full name of a service after remapping.</summary>
    public string ResolveService(string name) => Resolve(name, RemapTarget.Service);

    // The first rule that matches wins, and its result is not remapped again.
    private string Resolve(string name, RemapTarget target)
    {
        string fullName = Expand(name);
        foreach (RemapRule rule in _rules)
        {
            if (rule.AppliesTo(NodeName, target) && Expand(rule.From) == fullName)
            {
                return Expand(rule.To);
            }
        }

        return fullName;
    }

    private string Expand(string name)
    {
        if (name.StartsWith('/'))
        {
            return name;
        }

        return name.StartsWith('~') ? FullName + name[1..] : RosNames.Join(Namespace, name);
    }

    private void ReadCommandLine(Queue<string> remaining)
    {
        bool inRosSection = false;
        while (remaining.TryDequeue(out string? argument))
        {
            if (argument == "--ros-args")
            {
                inRosSection = true;
            }
            else if (!inRosSection)
            {
                ReadOutsideRosSection(argument);
            }
            else if (argument == "--")
            {
                inRosSection = false;
            }
            else
            {
                ReadFlag(argument, remaining);
            }
        }
    }

    private void ReadOutsideRosSection(string argument)
    {
        // ROS 1 set a parameter with _name:=value. rcl does not take that for a remapping.
        bool isRos1Parameter = argument.StartsWith('_') && !argument.StartsWith("__", StringComparison.Ordinal);
        RemapRule? rule = RemapRule.TryParse(argument, out _);
        if (rule is null || isRos1Parameter)
        {
            _nonRosArguments.Add(argument);
            return;
        }

        _rules.Add(rule);
        _warnings.Add($"The rule '{argument}' is in a deprecated form: write '--ros-args -r {argument}'.");
    }

    private void ReadFlag(string flag, Queue<string> remaining)
    {
        switch (flag)
        {
            case "--params-file":
                _parameterSources.AddFile(TakeOperand(flag, "a file", remaining));
                break;
            case "-p" or "--param":
                _parameterSources.AddRule(TakeOperand(flag, "NAME:=VALUE", remaining));
                break;
            case "-r" or "--remap":
                AddRemapRule(flag, TakeOperand(flag, "FROM:=TO", remaining));
                break;
            case "-e" or "--enclave":
                Enclave = TakeOperand(flag, "an enclave", remaining);
                _argumentsForRcl.AddRange([flag, Enclave]);
                break;
            case "--log-level":
                string level = TakeOperand(flag, "a level", remaining);
                Logging.SetLevel(level);
                _argumentsForRcl.AddRange([flag, level]);
                break;
            case "--log-config-file" or "--log-file-name":
                _argumentsForRcl.AddRange([flag, TakeOperand(flag, "a file", remaining)]);
                break;
            case "--enable-stdout-logs" or "--disable-stdout-logs":
                Logging.ToConsole = flag == "--enable-stdout-logs";
                _argumentsForRcl.Add(flag);
                break;
            case "--enable-rosout-logs" or "--disable-rosout-logs":
                Logging.ToRosout = flag == "--enable-rosout-logs";
                _argumentsForRcl.Add(flag);
                break;
            case "--enable-external-lib-logs" or "--disable-external-lib-logs":
                _argumentsForRcl.Add(flag);
                break;
            default:
                throw UnknownFlag(flag);
        }
    }

    private void AddRemapRule(string flag, string text)
    {
        RemapRule rule = RemapRule.TryParse(text, out string fault)
            ?? throw new InputException($"{flag} {InputException.Quote(text)}: {fault}");
        _rules.Add(rule);
    }

    private static string TakeOperand(string flag, string expected, Queue<string> remaining)
    {
        if (remaining.Count == 0)
        {
            throw new InputException($"{flag} needs {expected} after it");
        }

        return remaining.Dequeue();
    }

    private static InputException UnknownFlag(string flag)
    {
        string hint = flag.Contains(":=", StringComparison.Ordinal)
            ? "put -p before a parameter, or -r before a remapping"
            : "the usual ones are --params-file, -p, -r, --log-level and --enclave";
        return new InputException($"unknown ROS argument {InputException.Quote(flag)}: {hint}");
    }
}
