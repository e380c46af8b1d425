namespace RiskCbf.Stage.Robots;

/// <summary>One value of <c>model.type</c>.</summary>
/// <param name="Name">What the user writes.</param>
/// <param name="Parameters">The class that declares its parameters, from which the docs list them.</param>
/// <param name="Read">Reads those parameters.</param>
internal sealed record RobotType(string Name, Type Parameters, Func<RobotRequest, IRobot> Read);
