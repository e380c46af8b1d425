using System.CommandLine;
using RiskCbf.Ros;
using RiskCbf.Ros.Parameters;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Arguments;

/// <summary>
/// The arguments by which every command names its parameter files, and a log after them if it takes one.
/// </summary>
internal sealed class ConfigArguments
{
    private readonly Argument<string[]> _files;
    private readonly bool _withLog;

    private readonly Option<string> _node = new("--node")
    {
        Description = "The filter's name in the files, in full if they hold several, such as /robot1/safety_filter.",
        DefaultValueFactory = _ => FilterSetup.NodeName,
    };

    private readonly Option<string[]> _rules = new("--param", "-p")
    {
        Description = "Sets one parameter after the files.",
        HelpName = "NAME:=VALUE",
    };

    public ConfigArguments(Command command, bool withLog = false)
    {
        _withLog = withLog;
        _files = new(withLog ? "CONFIG... LOG" : "CONFIG")
        {
            Description = "Parameter files; a later one overrides an earlier one."
                + (withLog ? " Last, a CSV file, a bag's folder, or an .mcap or .db3 file." : ""),
            Arity = ArgumentArity.OneOrMore,
        };
        command.Add(_files);
        command.Add(_node);
        command.Add(_rules);
    }

    public string Log(ParseResult parsed) => parsed.GetRequiredValue(_files)[^1];

    /// <exception cref="InputException">A file or a parameter is bad.</exception>
    public Config Load(ParseResult parsed, Terminal terminal, bool calibrating = false)
    {
        string[] given = parsed.GetRequiredValue(_files);
        string[] paths = _withLog ? given[..^1] : given;
        if (given.FirstOrDefault(path => path.StartsWith("--", StringComparison.Ordinal)) is { } option)
        {
            throw new InputException($"unknown option {InputException.Quote(option)}");
        }

        if (paths is [])
        {
            throw new InputException("give a parameter file and then a log");
        }

        var sources = ParameterSources.Load(paths);
        foreach (string rule in parsed.GetValue(_rules) ?? [])
        {
            sources.AddRule(rule);
        }

        return new Config(paths, sources, parsed.GetRequiredValue(_node), terminal, calibrating);
    }
}
