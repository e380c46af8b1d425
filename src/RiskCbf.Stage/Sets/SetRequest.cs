namespace RiskCbf.Stage.Sets;

/// <summary>What a type of set reads from: the parameters under one name of <c>safe_sets</c>.</summary>
internal sealed class SetRequest(ParameterReader reader, string name, Model model)
{
    public ParameterReader Reader => reader;

    public string Name => name;

    public Model Model => model;

    /// <summary>The set's own α, if it has one. Pass it on to the set.</summary>
    public required double? Alpha { get; init; }

    /// <summary>The set's own ε, if it has one. Pass it on to the set.</summary>
    public required double? Epsilon { get; init; }

    public T Get<T>(Parameter<T> parameter)
        where T : notnull => reader.Get(parameter.Under(name));

    /// <summary>The value of an optional parameter.</summary>
    public T Get<T>(Parameter<T> parameter, T ifUnset)
        where T : notnull => reader.Get(parameter.Under(name), ifUnset);

    /// <summary>A list with one value for each state.</summary>
    public double[] Vector(Parameter<double[]> parameter) =>
        reader.GetVector(parameter.Under(name), model.StateCount, "state");

    /// <summary>A matrix with one column for each state, row by row. With null, any number of rows will do.</summary>
    public double[] Matrix(Parameter<double[]> parameter, int? rows) =>
        reader.GetMatrix(parameter.Under(name), rows, model.StateCount);

    /// <summary>An error that names the parameter, its file and its line.</summary>
    public InputException Error<T>(Parameter<T> parameter, string problem)
        where T : notnull => reader.Error(parameter.Under(name), problem);
}
