using System.Text.RegularExpressions;

namespace RiskCbf.Nodes.Setup;

/// <summary>The group of parameters that one name in <c>safe_sets</c> heads.</summary>
internal sealed partial class SetRequest(ParameterReader reader, string name, ModelSetup model)
{
    public static readonly Parameter<string> Type =
        new("type", "The kind of set.") { Choices = [.. Kinds.Sets.Select(kind => kind.Name)] };

    public static readonly Parameter<double> OwnAlpha =
        FilterParameters.Alpha with { Description = "Overrides alpha for this set.", Optional = true };

    public static readonly Parameter<double> OwnEpsilon = FilterParameters.Epsilon with
    {
        Name = "epsilon",
        Description = "Overrides risk.epsilon for this set.",
        Optional = true,
    };

    // A box named "input" would be the input limits.
    private static readonly string[] Taken =
    [
        "dt", "alpha", "risk", "disturbance", "model", "safe_sets", "input", "infeasible", "fallback", "state",
        "nominal", "command", "markers", "monitor",
    ];

    public ParameterReader Reader => reader;

    public string Name => name;

    public ModelSetup Model => model;

    public int States => model.Model.StateCount;

    public double? Alpha => reader.TryGet(OwnAlpha.Under(name), out double value) ? value : null;

    public double? Epsilon => reader.TryGet(OwnEpsilon.Under(name), out double value) ? value : null;

    public SafeSet Read()
    {
        if (!PlainName().IsMatch(name) || Taken.Contains(name))
        {
            throw reader.Error(FilterParameters.SafeSets, $"has the name {InputException.Quote(name)}, "
                + (Taken.Contains(name)
                    ? "which the filter's own parameters use"
                    : "but a name is letters, digits, '_' and '-'"));
        }

        string type = Get(Type);
        return Kinds.Sets.Single(kind => kind.Name == type).Read(this);
    }

    public T Get<T>(Parameter<T> parameter)
        where T : notnull => reader.Get(parameter.Under(name));

    /// <summary>One value for each state.</summary>
    public double[] Vector(Parameter<double[]> parameter) => reader.GetVector(parameter.Under(name), States, "state");

    /// <summary>One column for each state.</summary>
    public double[] Matrix(Parameter<double[]> parameter, int? rows) =>
        reader.GetMatrix(parameter.Under(name), rows, States);

    [GeneratedRegex(@"^[\w-]{1,100}\z")]
    private static partial Regex PlainName();
}
