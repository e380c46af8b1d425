using RiskCbf.Ros;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Parameters;
using RiskCbf.Stage.Setup;
using RiskCbf.Testing;

namespace RiskCbf.Benchmarks.Workloads;

/// <summary>A filter's parameters and a seeded stream of hard moments, for the library or for a running node.</summary>
internal abstract class Workload
{
    private readonly Random _random = new(1);

    /// <param name="name">For the report.</param>
    /// <param name="config">The parameter file, within the checkout.</param>
    /// <param name="rules">Changes to it, as <c>NAME:=VALUE</c>.</param>
    protected Workload(string name, string config, params string[] rules)
    {
        string path = Repository.PathOf(config);
        var sources = ParameterSources.Load(path);
        Array.ForEach(rules, sources.AddRule);
        Name = name;
        Setup = new Configuration<FilterSetup>(sources.For(FilterSetup.NodeName), each => FilterSetup.Read(each)).Value;
        NodeArguments = ["--params-file", path, .. rules.SelectMany(rule => new[] { "-p", rule })];
    }

    public string Name { get; }

    public FilterSetup Setup { get; }

    public string[] NodeArguments { get; }

    public static Workload[] All() => [new PendulumWorkload(), new ArmWorkload(), new ScanWorkload(1080)];

    /// <summary>Moves on to the next moment.</summary>
    public abstract void Draw();

    /// <summary>Filters this moment in this process. It may be repeated.</summary>
    public abstract StepStatus Step();

    /// <summary>Returns what publishes this moment's messages, the nominal command last.</summary>
    public abstract Action Connect(Node node);

    protected double Between(double low, double high) => low + (high - low) * _random.NextDouble();
}
