using System.Text.RegularExpressions;
using RiskCbf.Solvers;
using RiskCbf.Stage.Sets;

namespace RiskCbf.Stage.Robots;

/// <summary>What a kind of robot reads from. It also reads the parameters that all kinds share.</summary>
/// <param name="reader">The filter's parameters.</param>
/// <param name="dt">The length of a step, in seconds.</param>
/// <param name="setTypes">The types that a set may have.</param>
internal sealed partial class RobotRequest(ParameterReader reader, double dt, IReadOnlyList<SetType> setTypes)
{
    // A set's name heads its parameters, so a box named "input" would be the input limits.
    private static readonly string[] ReservedNames =
    [
        "dt", "alpha", "risk", "disturbance", "model", "safe_sets", "input", "infeasible", "fallback", "state",
        "nominal", "command", "markers", "monitor",
    ];

    public ParameterReader Reader => reader;

    public double Dt => dt;

    /// <summary>Whether the disturbance is what is being measured, and so may be left out.</summary>
    public bool IsCalibrating { get; init; }

    /// <summary>The URDF that came on <c>robot_description</c>, if one has.</summary>
    public string? RobotDescription { private get; init; }

    /// <summary>What <see cref="ReadStopCommand"/> has returned, if the robot has called it.</summary>
    public double[]? StopCommand { get; private set; }

    /// <summary>The SRDF that came on <c>robot_description_semantic</c>, if one has.</summary>
    public string? SemanticDescription { private get; init; }

    /// <summary>Whether the robot has called <see cref="AskForSemanticDescription"/>.</summary>
    public bool UsesSemanticDescription { get; private set; }

    /// <summary>Whether the robot has called <see cref="AskForRobotDescription"/>.</summary>
    public bool UsesRobotDescription { get; private set; }

    /// <summary>
    /// The URDF from the topic <c>robot_description</c>, or null if it has not come. Until it has, the stage only
    /// stops the robot. The parameters are then read again.
    /// </summary>
    public string? AskForRobotDescription()
    {
        UsesRobotDescription = true;
        return RobotDescription;
    }

    /// <summary>The SRDF from its topic, or null. The stage does not wait for it, since there may be none.</summary>
    public string? AskForSemanticDescription()
    {
        UsesSemanticDescription = true;
        return SemanticDescription;
    }

    /// <summary>Reads the risk, the disturbance, the sets and the input limits.</summary>
    /// <param name="model">The robot's model.</param>
    /// <param name="setsAreOptional">For a robot that adds sets of its own.</param>
    public FilterOptions ReadOptions(Model model, bool setsAreOptional = false)
    {
        string[] setNames = setsAreOptional
            ? reader.Get(FilterParameters.SafeSets, [])
            : reader.Get(FilterParameters.SafeSets);
        Disturbance disturbance =
            ReadDisturbance(model.StateCount).WithCorrelation(reader.Get(FilterParameters.Correlation));
        return new FilterOptions
        {
            Model = model,
            Alpha = ReadAlpha(FilterParameters.Alpha, FilterParameters.TimeConstant)
                ?? reader.Get(FilterParameters.Alpha),
            Risk = ReadRisk(),
            Disturbance = disturbance,
            Estimator = reader.Get(FilterParameters.Adapt) ? new DisturbanceEstimator(disturbance) : null,
            SafeSets = [.. setNames.Select(name => ReadSet(name, model))],
            InputMin = OptionalVector(FilterParameters.InputMin, model.InputCount, "input"),
            InputMax = OptionalVector(FilterParameters.InputMax, model.InputCount, "input"),
            InputWeights = OptionalVector(FilterParameters.InputWeights, model.InputCount, "input"),
            StateStdDev = OptionalVector(FilterParameters.StateStdDev, model.StateCount, "state"),
            Infeasible = ReadInfeasibilityPolicy(),
            Angles = [.. reader.Get(FilterParameters.Angles, []).Select(name => IndexOfAngle(name, model))],
        };
    }

    /// <summary>Reads <c>fallback.command</c>, and checks it against the input limits.</summary>
    /// <param name="options">The model and the limits.</param>
    /// <param name="ifUnset">The robot's own stop, if it has one.</param>
    public double[]? ReadStopCommand(FilterOptions options, double[]? ifUnset = null)
    {
        InputRange limits = options.Range();
        double[]? stop = OptionalVector(FilterParameters.Fallback, options.Model.InputCount, "input") ?? ifUnset;
        foreach (var (input, value) in (stop ?? []).Index())
        {
            if (limits.Clamp(input, value) != value)
            {
                throw reader.Error(FilterParameters.Fallback, $"is {value} for '{options.Model.InputNames[input]}', "
                    + $"outside that input's limits of {limits.Min[input]} to {limits.Max[input]}");
            }
        }

        StopCommand = stop;
        return stop;
    }

    /// <summary>A list of a given length, or null if it is not set.</summary>
    /// <param name="parameter">The list.</param>
    /// <param name="length">How many values it must have.</param>
    /// <param name="each">What each value is for, such as "state".</param>
    public double[]? OptionalVector(Parameter<double[]> parameter, int length, string each) =>
        reader.TryGet(parameter, out _) ? reader.GetVector(parameter, length, each) : null;

    [GeneratedRegex(@"^[\w-]{1,100}\z")]
    private static partial Regex PlainName();

    private int IndexOfAngle(string name, Model model)
    {
        int state = model.StateNames.ToList().IndexOf(name);
        if (state < 0)
        {
            throw reader.Error(
                FilterParameters.Angles,
                $"has {InputException.Quote(name)}, but the states are {string.Join(", ", model.StateNames)}");
        }

        return state;
    }

    /// <summary>α from whichever of the two is set later, or null if neither is.</summary>
    private double? ReadAlpha(Parameter<double> alpha, Parameter<double> timeConstant) =>
        reader.Later(alpha, timeConstant) == timeConstant
            ? Math.Exp(-dt / Math.Abs(reader.Get(timeConstant)))
            : OptionalNumber(alpha);

    private RiskMeasure ReadRisk()
    {
        // Asked for in any case, so that a file which has it is not refused for an unknown key.
        reader.TryGet(FilterParameters.Epsilon, out _);
        return reader.Get(FilterParameters.Measure) == "expectation"
            ? RiskMeasure.Expectation
            : RiskMeasure.WorstCaseCvar(reader.Get(FilterParameters.Epsilon));
    }

    private InfeasibilityPolicy ReadInfeasibilityPolicy()
    {
        // Asked for in any case, as ε is.
        reader.TryGet(FilterParameters.Rho, out _);
        return reader.Get(FilterParameters.Policy) == "penalty"
            ? InfeasibilityPolicy.Penalty(reader.Get(FilterParameters.Rho))
            : InfeasibilityPolicy.LeastViolation;
    }

    private Disturbance ReadDisturbance(int states)
    {
        double[]? mean = OptionalVector(FilterParameters.Mean, states, "state");
        Parameter? given = reader.Later(FilterParameters.Covariance, FilterParameters.StdDev);
        if (given == FilterParameters.StdDev)
        {
            return Disturbance.FromStdDev(reader.GetVector(FilterParameters.StdDev, states, "state"), mean);
        }

        if (given is null && IsCalibrating)
        {
            return Disturbance.FromStdDev(new double[states], mean);
        }

        return Disturbance.FromCovariance(reader.GetMatrix(FilterParameters.Covariance, states, states), mean);
    }

    private SafeSet ReadSet(string name, Model model)
    {
        string hasName = $"has the name {InputException.Quote(name)}";
        if (ReservedNames.Contains(name))
        {
            throw reader.Error(FilterParameters.SafeSets, $"{hasName}, which the filter's own parameters use");
        }

        if (!PlainName().IsMatch(name))
        {
            throw reader.Error(FilterParameters.SafeSets, $"{hasName}, but a name is letters, digits, '_' and '-'");
        }

        string typeName = reader.Get(CommonSetParameters.TypeAmong(setTypes).Under(name));
        var request = new SetRequest(reader, name, model)
        {
            Alpha = ReadAlpha(CommonSetParameters.Alpha.Under(name), CommonSetParameters.TimeConstant.Under(name)),
            Epsilon = OptionalNumber(CommonSetParameters.Epsilon.Under(name)),
        };
        return setTypes.Single(type => type.Name == typeName).Read(request);
    }

    private double? OptionalNumber(Parameter<double> parameter) =>
        reader.TryGet(parameter, out double value) ? value : null;
}
