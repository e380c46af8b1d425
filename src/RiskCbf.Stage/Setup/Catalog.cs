using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Sets;

namespace RiskCbf.Stage.Setup;

/// <summary>Every value of <c>model.type</c> and of a set's <c>type</c>. A new one is one line here.</summary>
internal static class Catalog
{
    public static readonly IReadOnlyList<RobotType> RobotTypes =
    [
        Robots.Generic.PendulumModelParameters.Type,
        Robots.Generic.LinearModelParameters.Type,
        Robots.Generic.ExpressionModelParameters.Type,
        Robots.Arm.ArmParameters.Type,
        Robots.MobileBase.MobileBaseParameters.Type,
    ];

    public static readonly IReadOnlyList<SetType> SetTypes =
    [
        HalfSpaceParameters.Type,
        PolytopeParameters.Type,
        BoxParameters.Type,
        EllipsoidParameters.Type,
        KeepOutParameters.Type,
        ExpressionSetParameters.Type,
        Robots.Arm.SelfCollisionParameters.Type,
        Robots.Arm.ObstacleParameters.Type,
        Robots.Arm.WorkspaceParameters.Type,
        Robots.MobileBase.ScanParameters.Type,
        Robots.MobileBase.PointCloudParameters.Type,
        Robots.MobileBase.RangeParameters.Type,
        Robots.MobileBase.OccupancyGridParameters.Type,
    ];

    public static readonly Parameter<string> ModelType =
        new("model.type", "The kind of plant.") { Choices = [.. RobotTypes.Select(type => type.Name)] };
}
