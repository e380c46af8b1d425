namespace RiskCbf.Stage.Robots;

/// <summary>The parameters of <c>safety_filter</c> that belong to no one model or set.</summary>
internal static class FilterParameters
{
    public static readonly Parameter<double> Dt = new("dt", "The length of one step of the model, in seconds.")
    {
        Range = NumberRange.Closed(1e-6, 3600),
    };

    public static readonly Parameter<double> Alpha =
        new("alpha", "The share of h that must be left after each step. Give this or time_constant.")
        {
            Range = NumberRange.Closed(0, 1),
            Live = true,
        };

    public static readonly Parameter<double> TimeConstant = new(
        "time_constant",
        "In seconds: alpha is exp(−dt / time_constant), so it means the same at every rate. Longer acts earlier.")
    {
        Range = NumberRange.NonNegative,
        Optional = true,
        Live = true,
    };

    public static readonly Parameter<string> Measure =
        new("risk.measure", "How the disturbance is weighed. The expectation keeps no room for its tail.")
        {
            Default = "worst_case_cvar",
            Choices = ["worst_case_cvar", "expectation"],
        };

    public static readonly Parameter<double> Epsilon =
        new("risk.epsilon", "The probability of the tail; smaller is more careful. The expectation needs none.")
        {
            Range = NumberRange.Open(0, 1),
            Live = true,
        };

    public static readonly Parameter<double[]> Covariance = new(
        "disturbance.covariance",
        "The covariance of the model's error in one step, in the state's units. Give this or disturbance.stddev.")
    {
        Live = true,
    };

    public static readonly Parameter<double[]> StdDev =
        new("disturbance.stddev", "For a diagonal covariance, each state's standard deviation. The later file's wins.")
        {
            Range = NumberRange.NonNegative,
            Optional = true,
            Live = true,
        };

    public static readonly Parameter<double[]> Mean =
        new("disturbance.mean", "The mean of the model's error in one step. Zero if unset.")
        {
            Optional = true,
            Live = true,
        };

    public static readonly Parameter<double> Correlation = new(
        "disturbance.correlation",
        "The correlation of each step's error with the one before. A positive one widens the margins.")
    {
        Default = 0,
        Range = NumberRange.Open(-1, 1),
        Live = true,
    };

    public static readonly Parameter<bool> Adapt =
        new("disturbance.adapt", "Widen the margins to the errors that are seen, but never narrow them.")
        {
            Default = false,
        };

    public static readonly Parameter<string[]> Angles =
        new("model.angles", "The names of the states that wrap at 2π, so that a step from π to −π is no error.")
        {
            Optional = true,
        };

    public static readonly Parameter<string[]> SafeSets =
        new("safe_sets", "The names of the sets to stay in. Each name heads a group of parameters.");

    public static readonly Parameter<double[]> InputMin = new(
        "input.min", "The least value of each input. Never relaxed.")
    {
        Range = NumberRange.WithInfinities,
        Optional = true,
        Live = true,
    };

    public static readonly Parameter<double[]> InputMax =
        InputMin with { Name = "input.max", Description = "The greatest value of each input. Never relaxed." };

    public static readonly Parameter<double[]> InputWeights =
        new("input.weights", "The cost of the squared change of each input. All 1 if unset.")
        {
            Range = NumberRange.Positive,
            Optional = true,
            Live = true,
        };

    public static readonly Parameter<string> Policy =
        new("infeasible.policy", "What to do when no input within the limits meets the condition.")
        {
            Default = "least_violation",
            Choices = ["least_violation", "penalty"],
        };

    public static readonly Parameter<double> Rho =
        new("infeasible.rho", "The price of each unit of violation. Only the penalty policy needs it.")
        {
            Range = NumberRange.Positive,
            Live = true,
        };

    public static readonly Parameter<double[]> Fallback = new(
        "fallback.command",
        "What to send when the filter cannot vouch for anything. The node needs it unless the model "
        + "knows its own stop.")
    {
        Live = true,
    };

    public static readonly Parameter<double[]> StateStdDev =
        new("state.stddev", "The standard deviation of the estimate of each state. It shrinks the sets.")
        {
            Range = NumberRange.NonNegative,
            Optional = true,
            Live = true,
        };

    public static readonly Parameter<bool> Autostart =
        new(
            "autostart",
            "Start active. If false, only the fallback is sent until a lifecycle manager activates the node.")
        {
            Default = true,
        };
}
