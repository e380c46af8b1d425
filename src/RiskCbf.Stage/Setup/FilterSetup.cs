using RiskCbf.Numerics;
using RiskCbf.Solvers;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Robots;

namespace RiskCbf.Stage.Setup;

/// <summary>
/// Everything that the parameters of <c>safety_filter</c> say, checked as a whole, with the robot built from it.
/// The node and every verb of the command line get theirs here.
/// </summary>
internal sealed record FilterSetup
{
    public const string NodeName = "safety_filter";

    private readonly double[]? _stopCommand;

    private FilterSetup(ParameterReader reader, string? robotDescription, string? semanticDescription, bool calibrating)
    {
        Dt = reader.Get(FilterParameters.Dt);
        ModelType = reader.Get(Catalog.ModelType);
        var request = new RobotRequest(reader, Dt, Catalog.SetTypes)
        {
            RobotDescription = robotDescription,
            SemanticDescription = semanticDescription,
            IsCalibrating = calibrating,
        };
        Robot = Catalog.RobotTypes.Single(type => type.Name == ModelType).Read(request);
        InputLimits = Options.Range();
        _stopCommand = request.StopCommand;
        UsesRobotDescription = request.UsesRobotDescription;
        UsesSemanticDescription = request.UsesSemanticDescription;
        LacksRobotDescription = UsesRobotDescription && robotDescription is null;

        MessageTypes messages = Robot.Messages;
        Topics = new TopicSettings(reader, messages, Dt);
        Markers = new MarkerSettings(reader, messages.MarkerFrame);
        Monitor = new MonitorSettings(reader, Options);
        Bypass = BypassSettings.Read(reader, Robot);
        Autostart = reader.Get(FilterParameters.Autostart);
    }

    /// <summary>The length of a step, in seconds.</summary>
    public double Dt { get; }

    /// <summary><c>model.type</c></summary>
    public string ModelType { get; }

    /// <summary>It is for one thread at a time.</summary>
    public IRobot Robot { get; private init; }

    public FilterOptions Options => Robot.Options;

    public Model Model => Options.Model;

    public InputRange InputLimits { get; private init; }

    /// <summary>Whether the robot takes a URDF from the topic <c>robot_description</c>.</summary>
    public bool UsesRobotDescription { get; }

    /// <summary>Whether that URDF is still to come. Nothing can be filtered until then.</summary>
    public bool LacksRobotDescription { get; }

    /// <summary>
    /// Whether the robot takes an SRDF from the topic <c>robot_description_semantic</c>, if one comes.
    /// </summary>
    public bool UsesSemanticDescription { get; }

    public TopicSettings Topics { get; }

    /// <summary>The room for what a state's message holds, and for the estimate that may take its place.</summary>
    public int StateLength => Math.Max(Topics.State.Length, Model.StateCount);

    public MarkerSettings Markers { get; }

    public MonitorSettings Monitor { get; }

    /// <summary>Null if the filter may not be toggled off.</summary>
    public BypassSettings? Bypass { get; }

    public bool Autostart { get; }

    /// <param name="reader">The parameters.</param>
    /// <param name="robotDescription">The URDF that came on its topic, if one has.</param>
    /// <param name="calibrating">Whether the disturbance is what is being measured, and so may be left out.</param>
    /// <param name="semanticDescription">The SRDF that came on its topic, if one has.</param>
    /// <exception cref="InputException">A parameter is bad. The message names it, its file and its line.</exception>
    public static FilterSetup Read(
        ParameterReader reader,
        string? robotDescription = null,
        bool calibrating = false,
        string? semanticDescription = null)
    {
        try
        {
            return new FilterSetup(reader, robotDescription, semanticDescription, calibrating);
        }
        catch (FilterConfigurationException error)
        {
            throw reader.Error(error.Setting, error.Problem);
        }
    }

    /// <summary>Reads as <see cref="Read"/> does, and requires a way to stop the robot.</summary>
    public static FilterSetup ReadForNode(
        ParameterReader reader, string? robotDescription = null, string? semanticDescription = null)
    {
        FilterSetup setup = Read(reader, robotDescription, calibrating: false, semanticDescription);
        if (!setup.Robot.HasStop)
        {
            throw reader.Error(FilterParameters.Fallback, "is required: the node must know what to send when it "
                + $"cannot vouch for a command, and the model '{setup.ModelType}' does not say what a stop is");
        }

        return setup;
    }

    /// <summary>Whether a controller means to stop the robot with this: all zeros, or the fallback.</summary>
    public bool IsStop(ReadOnlySpan<double> command) => Dense.IsZero(command) || command.SequenceEqual(_stopCommand);

    /// <summary>The same setup with other options. It has a robot of its own, so it may run in parallel.</summary>
    public FilterSetup With(FilterOptions options)
    {
        if (options.Estimator is not null)
        {
            options = options with { Estimator = new DisturbanceEstimator(options.Disturbance) };
        }

        return this with { Robot = Robot.With(options), InputLimits = options.Range() };
    }
}
