using RiskCbf.MobileBase;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.SimulatedBase;

/// <summary>
/// A filter's settings and the true robot that it is tried on, which has the shape that the filter is told of.
/// </summary>
internal sealed record Scenario(FilterOptions Options, BaseSettings Truth)
{
    public bool Filtered { get; init; } = true;

    public MobileBaseModel Model => (MobileBaseModel)Options.Model;

    /// <param name="path">A file with sections for the filter and for the simulated base.</param>
    /// <param name="rules">Parameters of the filter to change, as <c>NAME:=VALUE</c>.</param>
    public static Scenario Load(string path, params string[] rules)
    {
        var sources = ParameterSources.Load(path);
        BaseSettings truth = SimulatedBaseParameters.Read(new(sources.For(SimulatedBaseNode.NodeName))).Settings;
        Array.ForEach(rules, sources.AddRule);
        ParameterOverrides overrides = sources.For(FilterSetup.NodeName);
        FilterOptions options = new Configuration<FilterSetup>(overrides, each => FilterSetup.Read(each)).Value.Options;
        return new(options, truth with { Body = Solid.Of(((MobileBaseModel)options.Model).Footprint) });
    }

    public Trial Start(Room room, int seed, Func<double, Pose2, Velocity2> driver) =>
        new(new BaseSimulation(room, Truth, seed), Filtered ? new MobileBaseFilter(Options) : null, driver, Model.Dt);
}
