namespace RiskCbf.Nodes.Setup.Models;

internal static class ExpressionModelParameters
{
    public static readonly Parameter<string[]> States = new("model.states", "The names of the states.");

    public static readonly Parameter<string[]> Inputs = new("model.inputs", "The names of the inputs.");

    public static readonly Parameter<double> Constant =
        new("model.constants.NAME", "A number that the model's and the sets' formulas may use.") { Optional = true };

    public static readonly Parameter<string[]> Next = new(
        "model.next", "For each state, a formula for its value one step later. Give this or model.derivative.");

    public static readonly Parameter<string[]> Derivative =
        new("model.derivative", "For each state, a formula for its rate of change: x⁺ = x + dt · derivative.")
        {
            Optional = true,
        };

    public static ModelSetup Read(ModelRequest request)
    {
        const string Prefix = "model.constants.";
        ParameterReader reader = request.Reader;
        var constants = reader.NamesUnder(Prefix)
            .ToDictionary(name => name, name => reader.Get(Constant with { Name = Prefix + name }));
        var (states, inputs) = (reader.Get(States), reader.Get(Inputs));
        return new ModelSetup(reader.Later(Next, Derivative) == Derivative
            ? ExpressionModel.FromDerivative(states, inputs, reader.Get(Derivative), request.Dt, constants)
            : ExpressionModel.FromNext(states, inputs, reader.Get(Next), request.Dt, constants));
    }
}
