using RiskCbf.Ros.Parameters;

namespace RiskCbf.Ros.Arguments;

/// <summary>A node's command line, read as rcl reads it, except that the later source of a parameter wins.</summary>
internal sealed class RosArguments
{
    private readonly List<RemapRule> _rules = [];
    private readonly List<string> _nonRos = [], _warnings = [], _forRcl = ["--ros-args"];
    private readonly ParameterSources _sources = new();

    private RosArguments(IReadOnlyList<string> arguments, string defaultName)
    {
        bool inRosSection = false;
        for (var rest = new Queue<string>(arguments); rest.TryDequeue(out string? argument);)
        {
            if (argument == "--ros-args" || (inRosSection && argument == "--"))
            {
                inRosSection = argument != "--";
            }
            else if (inRosSection)
            {
                ReadFlag(argument, rest);
            }
            else if (RemapRule.TryParse(argument, out _) is { } rule && !IsRos1Parameter(argument))
            {
                _rules.Add(rule);
                _warnings.Add($"The rule '{argument}' is in a deprecated form: write '--ros-args -r {argument}'.");
            }
            else
            {
                _nonRos.Add(argument);
            }
        }

        NodeName = _rules.Find(rule => rule.AppliesTo(defaultName, RemapTarget.NodeName))?.To ?? defaultName;
        Namespace = _rules.Find(rule => rule.AppliesTo(NodeName, RemapTarget.Namespace))?.To ?? "/";
        FullName = $"{Namespace.TrimEnd('/')}/{NodeName}";
        Parameters = _sources.ForNode(FullName, defaultName);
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
    public IReadOnlyList<string> NonRosArguments => _nonRos;

    /// <summary>Deprecated forms that were accepted, for the node to log.</summary>
    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>
    /// <c>--ros-args</c> with only the enclave and the logging flags. Names reach rcl already resolved, and parameter
    /// files not at all, since it refuses some that we accept.
    /// </summary>
    public IReadOnlyList<string> ArgumentsForRcl => _forRcl;

    /// <param name="arguments">The command line without the program's name.</param>
    /// <param name="defaultName">The node's name unless a rule renames it.</param>
    /// <exception cref="InputException">An argument or a parameter file is malformed.</exception>
    public static RosArguments Parse(IReadOnlyList<string> arguments, string defaultName) =>
        new(arguments, defaultName);

    /// <summary>The full name after remapping of a topic like <c>state</c>, <c>/tf</c> or <c>~/status</c>.</summary>
    public string ResolveTopic(string name) => Resolve(name, RemapTarget.Topic);

    /// <summary>The full name of a service after remapping.</summary>
    public string ResolveService(string name) => Resolve(name, RemapTarget.Service);

    private static bool IsRos1Parameter(string argument) => argument is ['_', not '_', ..];

    // The first rule that matches wins, and its result is not remapped again.
    private string Resolve(string name, RemapTarget target) =>
        Expand(_rules.Find(rule => rule.AppliesTo(NodeName, target) && Expand(rule.From) == Expand(name))?.To ?? name);

    private string Expand(string name) => name switch
    {
        ['/', ..] => name,
        ['~', .. var rest] => FullName + rest,
        _ => $"{Namespace.TrimEnd('/')}/{name}",
    };

    private void ReadFlag(string flag, Queue<string> rest)
    {
        switch (flag)
        {
            case "--params-file":
                _sources.AddFile(Operand("a file"));
                return;
            case "-p" or "--param":
                _sources.AddRule(Operand("NAME:=VALUE"));
                return;
            case "-r" or "--remap":
                string text = Operand("FROM:=TO");
                _rules.Add(RemapRule.TryParse(text, out string fault)
                    ?? throw new InputException($"{flag} {InputException.Quote(text)}: {fault}"));
                return;
            case "-e" or "--enclave":
                Enclave = Operand("an enclave");
                _forRcl.AddRange([flag, Enclave]);
                return;
            case "--log-level":
                string level = Operand("a level");
                Logging.SetLevel(level);
                _forRcl.AddRange([flag, level]);
                return;
            case "--log-config-file" or "--log-file-name":
                _forRcl.AddRange([flag, Operand("a file")]);
                return;
            case "--enable-stdout-logs" or "--disable-stdout-logs":
                Logging.ToConsole = flag == "--enable-stdout-logs";
                break;
            case "--enable-rosout-logs" or "--disable-rosout-logs":
                Logging.ToRosout = flag == "--enable-rosout-logs";
                break;
            case "--enable-external-lib-logs" or "--disable-external-lib-logs":
                break;
            default:
                string hint = flag.Contains(":=", StringComparison.Ordinal)
                    ? "put -p before a parameter, or -r before a remapping"
                    : "the usual ones are --params-file, -p, -r, --log-level and --enclave";
                throw new InputException($"unknown ROS argument {InputException.Quote(flag)}: {hint}");
        }

        _forRcl.Add(flag);

        string Operand(string what) =>
            rest.TryDequeue(out string? operand) ? operand : throw new InputException($"{flag} needs {what} after it");
    }
}
