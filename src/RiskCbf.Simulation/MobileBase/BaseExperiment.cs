using RiskCbf.MobileBase;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>
/// A filter's settings and the true robot that it is tried on, which has the shape that the filter is told of.
/// </summary>
internal sealed record BaseExperiment(FilterSetup Setup, BaseSettings Truth)
{
    public bool Filtered { get; init; } = true;

    public FilterOptions Options => Setup.Options;

    public MobileBaseModel Model => (MobileBaseModel)Setup.Model;

    /// <param name="path">A file with sections for the filter and for the simulated base.</param>
    /// <param name="rules">Parameters of the filter to change, as <c>NAME:=VALUE</c>.</param>
    public static BaseExperiment Load(string path, params string[] rules)
    {
        var sources = ParameterSources.Load(path);
        BaseSettings truth = SimulatedBaseParameters.Read(new(sources.For(SimulatedBaseNames.NodeName))).Settings;
        Array.ForEach(rules, sources.AddRule);
        ParameterOverrides overrides = sources.For(FilterSetup.NodeName);
        FilterSetup setup = new Configuration<FilterSetup>(overrides, reader => FilterSetup.Read(reader)).Value;
        var model = (MobileBaseModel)setup.Model;
        return new(setup, truth with { Body = Solid.Of(model.Footprint), MinTurningRadius = model.MinTurningRadius });
    }

    public Trial Start(Room room, int seed, Func<double, Pose2, Velocity2> driver)
    {
        FilterSetup? filter = Filtered ? Trial.WithSimulatedSensors(Setup, Options, Truth) : null;
        return new Trial(new BaseSimulation(room, Truth, seed), filter, driver, Model.Dt);
    }
}
