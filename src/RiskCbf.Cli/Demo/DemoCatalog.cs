namespace RiskCbf.Cli.Demo;

/// <summary>The demo for each value of <c>model.type</c> that has one. A new one is one line here.</summary>
internal static class DemoCatalog
{
    public static readonly Dictionary<string, Action<DemoRequest>> Demos = new()
    {
        ["pendulum"] = Pendulum.PendulumDemo.Run,
        ["joints"] = Arm.ArmDemo.Run,
        ["mobile_base"] = MobileBase.MobileBaseDemo.Run,
    };
}
