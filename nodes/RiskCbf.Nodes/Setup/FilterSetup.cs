using RiskCbf.Nodes.Monitoring;
using RiskCbf.Solvers;
using static RiskCbf.Nodes.Setup.FilterParameters;

namespace RiskCbf.Nodes.Setup;

/// <summary>
/// Everything that the parameters of <c>safety_filter</c> say, checked as a whole, with the filter built from it.
/// The node and every offline command get their filter here.
/// </summary>
internal sealed class FilterSetup
{
    public const string NodeName = "safety_filter";

    private FilterSetup(ParameterReader reader, string? robotDescription, bool calibrating)
    {
        Dt = reader.Get(FilterParameters.Dt);
        ModelType = reader.Get(FilterParameters.ModelType);
        Model =
            Kinds.Models.Single(kind => kind.Name == ModelType).Read(new ModelRequest(reader, Dt, robotDescription));
        Options = Model.Complete(ReadOptions(reader, calibrating));
        Range = Options.Range();
        Filter = Model.LacksRobotDescription ? null : Model.CreateFilter(Options);
        Fallback = ReadFallback(reader);
        Wiring = new Wiring(reader, Model, Dt);
        Markers = new MarkerSetup(reader, Model.MarkerFrame);
        Monitor = new MonitorSetup(reader, Options.Disturbance);
        Autostart = reader.Get(FilterParameters.Autostart);
    }

    public double Dt { get; }

    public string ModelType { get; }

    public ModelSetup Model { get; }

    public FilterOptions Options { get; }

    public InputRange Range { get; }

    /// <summary>The filter, for one thread. Null while the model waits for its URDF.</summary>
    public IStepFilter? Filter { get; }

    /// <summary>The user's <c>fallback.command</c>, or else the model's stop if that is a constant.</summary>
    public double[]? Fallback { get; }

    public Wiring Wiring { get; }

    public MarkerSetup Markers { get; }

    public MonitorSetup Monitor { get; }

    public bool Autostart { get; }

    /// <param name="reader">The parameters.</param>
    /// <param name="robotDescription">The URDF that came on its topic, if one has.</param>
    /// <param name="calibrating">Whether the disturbance is what is sought, and so may be left out.</param>
    /// <exception cref="InputException">A parameter is bad. The message names it, its file and its line.</exception>
    public static FilterSetup Read(ParameterReader reader, string? robotDescription = null, bool calibrating = false)
    {
        try
        {
            return new FilterSetup(reader, robotDescription, calibrating);
        }
        catch (FilterConfigurationException error)
        {
            throw reader.Error(error.Setting, error.Problem);
        }
    }

    /// <summary>Reads as <see cref="Read"/> does, and requires a way to stop the plant.</summary>
    public static FilterSetup ReadForNode(ParameterReader reader, string? robotDescription = null)
    {
        FilterSetup setup = Read(reader, robotDescription);
        return setup.Fallback is not null || setup.Model.KnowsStop
            ? setup
            : throw reader.Error(FilterParameters.Fallback, "is required: the node must know what to send when it "
                + $"cannot vouch for a command, and the model '{setup.ModelType}' does not say what a stop is");
    }

    private static RiskMeasure ReadRisk(ParameterReader reader)
    {
        reader.TryGet(Epsilon, out _);
        return reader.Get(Measure) == "expectation"
            ? RiskMeasure.Expectation
            : RiskMeasure.WorstCaseCvar(reader.Get(Epsilon));
    }

    private static InfeasibilityPolicy ReadPolicy(ParameterReader reader)
    {
        reader.TryGet(Rho, out _);
        return reader.Get(Policy) == "penalty"
            ? InfeasibilityPolicy.Penalty(reader.Get(Rho))
            : InfeasibilityPolicy.LeastViolation;
    }

    private static double[]? Optional(ParameterReader reader, Parameter<double[]> parameter, int length, string each) =>
        reader.TryGet(parameter, out _) ? reader.GetVector(parameter, length, each) : null;

    private FilterOptions ReadOptions(ParameterReader reader, bool calibrating)
    {
        int n = Model.Model.StateCount, m = Model.Model.InputCount;
        double[]? mean = Optional(reader, Mean, n, "state");
        string[] sets = Model.BringsSets ? reader.Get(SafeSets, []) : reader.Get(SafeSets);
        Parameter? spread = reader.Later(Covariance, StdDev);
        return new FilterOptions
        {
            Model = Model.Model,
            Alpha = reader.Get(Alpha),
            Risk = ReadRisk(reader),
            Disturbance = spread == StdDev ? Disturbance.FromStdDev(reader.GetVector(StdDev, n, "state"), mean)
                : spread is null && calibrating ? Disturbance.FromStdDev(new double[n], mean)
                : Disturbance.FromCovariance(reader.GetMatrix(Covariance, n, n), mean),
            SafeSets = [.. sets.Select(name => new SetRequest(reader, name, Model).Read())],
            InputMin = Optional(reader, InputMin, m, "input"),
            InputMax = Optional(reader, InputMax, m, "input"),
            InputWeights = Optional(reader, InputWeights, m, "input"),
            StateStdDev = Optional(reader, StateStdDev, n, "state"),
            Infeasible = ReadPolicy(reader),
        };
    }

    private double[]? ReadFallback(ParameterReader reader)
    {
        double[]? fallback = Optional(reader, FilterParameters.Fallback, Model.Model.InputCount, "input") ?? Model.Stop;
        foreach (var (j, value) in (fallback ?? []).Index()
            .Where(each => Range.Clamp(each.Index, each.Item) != each.Item))
        {
            throw reader.Error(FilterParameters.Fallback, $"is {value} for '{Model.Model.InputNames[j]}', "
                + $"outside that input's limits of {Range.Min[j]} to {Range.Max[j]}");
        }

        return fallback;
    }
}
