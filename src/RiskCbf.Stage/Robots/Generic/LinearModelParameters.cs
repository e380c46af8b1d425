namespace RiskCbf.Stage.Robots.Generic;

internal static class LinearModelParameters
{
    public static readonly RobotType Type = new("linear", typeof(LinearModelParameters), Read);

    public static readonly Parameter<double[]> A = new("model.a", "The square matrix A of x⁺ = Ax + Bu + c.");

    public static readonly Parameter<double[]> B =
        new("model.b", "B, with one row for each state and one column for each input.");

    public static readonly Parameter<double[]> C =
        new("model.c", "One value for each state. Zero if unset.") { Optional = true };

    private static GenericRobot Read(RobotRequest request)
    {
        ParameterReader reader = request.Reader;
        var model = new LinearModel(reader.Get(A), reader.Get(B), reader.Get(C, []));

        // A matrix written as a list of rows has a shape of its own, which must be the model's.
        reader.GetMatrix(A, model.StateCount, model.StateCount);
        reader.GetMatrix(B, model.StateCount, model.InputCount);
        return GenericRobot.Read(request, model);
    }
}
