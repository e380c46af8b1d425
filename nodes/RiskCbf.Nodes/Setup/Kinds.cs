using RiskCbf.Nodes.Joints;
using RiskCbf.Nodes.MobileBase;
using RiskCbf.Nodes.Setup.Models;
using RiskCbf.Nodes.Setup.Sets;

namespace RiskCbf.Nodes.Setup;

/// <summary>Every value of <c>model.type</c> and of a set's <c>type</c>. A new one is a file and a line here.</summary>
internal static class Kinds
{
    public static readonly IReadOnlyList<Kind<ModelRequest, ModelSetup>> Models =
    [
        new("pendulum", typeof(PendulumModelParameters), PendulumModelParameters.Read),
        new("linear", typeof(LinearModelParameters), LinearModelParameters.Read),
        new("expression", typeof(ExpressionModelParameters), ExpressionModelParameters.Read),
        new("joints", typeof(JointsParameters), JointsParameters.Read),
        new("mobile_base", typeof(MobileBaseParameters), MobileBaseParameters.Read),
    ];

    public static readonly IReadOnlyList<Kind<SetRequest, SafeSet>> Sets =
    [
        new("half_space", typeof(HalfSpaceParameters), HalfSpaceParameters.Read),
        new("polytope", typeof(PolytopeParameters), PolytopeParameters.Read),
        new("box", typeof(BoxParameters), BoxParameters.Read),
        new("ellipsoid", typeof(EllipsoidParameters), EllipsoidParameters.Read),
        new("keep_out", typeof(KeepOutParameters), KeepOutParameters.Read),
        new("expression", typeof(ExpressionSetParameters), ExpressionSetParameters.Read),
        new("scan", typeof(ScanParameters), ScanParameters.Read),
    ];
}

/// <param name="Name">What the user writes as the type.</param>
/// <param name="Declarations">The class that declares its parameters, from which the docs list them.</param>
/// <param name="Read">Reads those parameters.</param>
internal sealed record Kind<TRequest, TResult>(string Name, Type Declarations, Func<TRequest, TResult> Read);

/// <param name="Reader">The node's parameters.</param>
/// <param name="Dt">The length of a step, in seconds.</param>
/// <param name="RobotDescription">The URDF that came on <c>robot_description</c>, if one has.</param>
internal sealed record ModelRequest(ParameterReader Reader, double Dt, string? RobotDescription);
