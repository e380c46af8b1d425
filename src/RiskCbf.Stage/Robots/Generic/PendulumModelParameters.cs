namespace RiskCbf.Stage.Robots.Generic;

/// <summary>The paper's pendulum has no parameter but dt.</summary>
internal static class PendulumModelParameters
{
    public static readonly RobotType Type = new("pendulum", typeof(PendulumModelParameters), Read);

    private static GenericRobot Read(RobotRequest request) => GenericRobot.Read(request, new PendulumModel(request.Dt));
}
