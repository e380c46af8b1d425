namespace RiskCbf.Nodes.Setup.Models;

/// <summary>The paper's pendulum has no parameter but dt.</summary>
internal static class PendulumModelParameters
{
    public static ModelSetup Read(ModelRequest request) => new(new PendulumModel(request.Dt));
}
