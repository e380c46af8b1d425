using RiskCbf.Ros;
using RiskCbf.Ros.Parameters;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Arguments;

/// <summary>Layered parameter files, and the filter that the node would build from them.</summary>
internal sealed class Config
{
    private Configuration<FilterSetup> _configuration;
    private string? _urdf;
    private string? _srdf;

    public Config(string[] paths, ParameterSources sources, string node, Terminal terminal, bool calibrating = false)
    {
        Paths = paths;
        Sources = sources;
        Node = node;
        _configuration = new(sources.For(node), reader => FilterSetup.Read(reader, _urdf, calibrating, _srdf));
        foreach (string warning in _configuration.Warnings)
        {
            terminal.Warn(warning);
        }
    }

    public IReadOnlyList<string> Paths { get; }

    public ParameterSources Sources { get; }

    /// <summary>The filter's name, as the user gave it.</summary>
    public string Node { get; }

    public FilterSetup Setup => _configuration.Value;

    /// <summary>Refuses a robot that waits for its URDF, for a verb that has no topic on which it could come.</summary>
    public void RequireFilter()
    {
        if (Setup.LacksRobotDescription)
        {
            throw new InputException(
                $"{string.Join(", ", Paths)}: the joints' limits come from the topic robot_description, which only "
                + "the node or a bag can supply. Add -p model.urdf_file:=FILE");
        }
    }

    /// <summary>Builds the filter again, as the node does when a URDF comes on <c>robot_description</c>.</summary>
    public void TakeUrdf(string text)
    {
        _urdf = text;
        _configuration = _configuration.Rebuilt();
    }

    /// <summary>The same for an SRDF on <c>robot_description_semantic</c>.</summary>
    public void TakeSrdf(string text)
    {
        _srdf = text;
        _configuration = _configuration.Rebuilt();
    }

    /// <summary>Each of the filter's parameters that has a value, as <c>ros2 param dump</c> would list them.</summary>
    public IEnumerable<(string Name, object Value)> InForce() =>
        _configuration.Names.Select(name => (name, _configuration.ValueOf(name)!));

    /// <summary>Reads the section of another node, such as the simulated pendulum, from the same files.</summary>
    public T Section<T>(string node, Func<ParameterReader, T> read) =>
        new Configuration<T>(ParametersOf(node), read).Value;

    /// <summary>What the files set under another node's own name.</summary>
    public ParameterOverrides ParametersOf(string node)
    {
        // Loaded again, since the -p rules and whatever stands under a wildcard are the filter's.
        ParameterOverrides all = ParameterSources.Load(Paths).For(node);
        return new ParameterOverrides(all.Files, all.Values.Where(value => value.Audience == Audience.ThisNode), []);
    }
}
