namespace RiskCbf.Stage.Robots.Generic;

internal static class ExpressionModelParameters
{
    public static readonly RobotType Type = new("expression", typeof(ExpressionModelParameters), Read);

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

    private static GenericRobot Read(RobotRequest request)
    {
        const string Prefix = "model.constants.";
        ParameterReader reader = request.Reader;
        var constants = reader.NamesUnder(Prefix)
            .ToDictionary(name => name, name => reader.Get(Constant with { Name = Prefix + name }));
        string[] states = reader.Get(States);
        string[] inputs = reader.Get(Inputs);
        bool areDerivatives = reader.Later(Next, Derivative) == Derivative;
        string[] formulas = reader.Get(areDerivatives ? Derivative : Next);
        bool mustBeAffine = PlantParameters.ReadBackup(reader) is null;
        var model = new ExpressionModel(states, inputs, formulas, areDerivatives, request.Dt, constants, mustBeAffine);
        return GenericRobot.Read(request, model);
    }
}
