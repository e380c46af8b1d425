using RiskCbf.Simulation.Runs;

namespace RiskCbf.Simulation;

/// <summary>The plant that is simulated for each value of <c>model.type</c>. A new one is one line here.</summary>
internal static class ScenarioCatalog
{
    private static readonly Dictionary<string, Func<ScenarioRequest, Scenario>> Scenarios = new()
    {
        ["pendulum"] = Pendulum.PendulumScenario.Create,
        ["joints"] = Arm.ArmScenario.Create,
        ["mobile_base"] = MobileBase.RoomScenario.Create,
    };

    /// <summary>A robot that is not listed runs on its own equations.</summary>
    /// <exception cref="InputException">The request does not suit the robot.</exception>
    public static Scenario Create(ScenarioRequest request) =>
        Scenarios.GetValueOrDefault(request.Setup.ModelType, ModelScenario.Create)(request);
}
