using RiskCbf.MobileBase;
using RiskCbf.Ros.Messages;
using RiskCbf.Simulation.MobileBase;

namespace RiskCbf.Simulation.Tests.MobileBase;

/// <summary>A base that is worse than its settings say. It stops twice in the open, and then meets a wall.</summary>
public class AdaptationTests
{
    private const double Practice = 12;
    private const string Adapt = "disturbance.adapt:=true";

    private static readonly Room Wall = new([Solid.Wall(14, -3, 14, 3)]);

    [Theory]
    [InlineData(0.2, 0.3)]
    [InlineData(1.0, 1)]
    [InlineData(0.6, 0.5)]
    public void A_base_that_brakes_later_or_less_than_stated_hits_the_wall_unless_it_adapts(
        double delay, double deceleration)
    {
        BaseSettings Worsen(BaseSettings truth) => truth with { Delay = delay, Deceleration = deceleration };
        Assert.NotEqual(0, Drive(Worsen).Simulation.Contacts);

        Trial adapted = Drive(Worsen, Adapt);
        Assert.Equal(0, adapted.Simulation.Contacts);
        Assert.InRange(adapted.Simulation.LeastGap, 0.01, 0.3);

        // At 1 m/s.
        AdaptedDisturbance inForce = InForce(adapted);
        double distance = Value(inForce, "model.delay") + 1 / (2 * Value(inForce, "model.deceleration"));
        Assert.InRange(distance / (delay + 1 / (2 * deceleration)), 0.9, 1.2);
    }

    [Fact]
    public void A_base_that_is_as_stated_or_better_is_driven_just_as_without_adapting()
    {
        static BaseSettings Better(BaseSettings truth) => truth with { Delay = 0.1, Deceleration = 2 };
        foreach (Func<BaseSettings, BaseSettings> change in new Func<BaseSettings, BaseSettings>[] { x => x, Better })
        {
            Trial adapted = Drive(change, Adapt);
            Assert.Equal([0.2, 1, 3], InForce(adapted).ParameterValues);
            Assert.Equal(Drive(change).Simulation.Pose.X, adapted.Simulation.Pose.X, 1e-4);
        }
    }

    [Fact]
    public void Slip_that_odometry_can_see_is_measured_at_the_stated_speed()
    {
        Trial trial = Start(truth => truth with { Slip = 0.2, SlipLaw = "gaussian", OdometrySeesSlip = true }, Adapt);
        AdaptedDisturbance inForce = InForce(trial.RunUntil(Practice + 3));
        Assert.Equal(0.2 * 0.05, inForce.Stddev[0], 0.003);
        Assert.InRange(inForce.ExtraMargin[0], 0.01, 0.06);
    }

    [Theory]
    [InlineData("disturbance.correlation:=0.6")]
    [InlineData("disturbance.stddev:=[0.01, 0.01, 0.015]")]
    public void A_correlation_widens_the_margin_of_a_moving_base_as_larger_noise_does(string rule)
    {
        double stated = Start(x => x).RunUntil(Practice + 6).Result.Margin;
        double widened = Start(x => x, rule).RunUntil(Practice + 6).Result.Margin;
        Assert.InRange(widened / stated, 1.5, 2.01);
    }

    private static Trial Drive(Func<BaseSettings, BaseSettings> change, params string[] rules) =>
        Start(change, rules).RunUntil(Practice + 20);

    private static Trial Start(Func<BaseSettings, BaseSettings> change, params string[] rules)
    {
        var shipped = BaseExperiment.Load(Repository.PathOf("config/mobile_base.yaml"), rules);
        BaseExperiment experiment = shipped with { Truth = change(shipped.Truth with { Slip = 0 }) };
        return experiment.Start(Wall, seed: 1, Driver);
    }

    private static Velocity2 Driver(double time, Pose2 pose)
    {
        bool drives = time > Practice || time % 6 is > 1 and < 2.5;
        return new(drives ? 1 : 0, 0, 0);
    }

    private static AdaptedDisturbance InForce(Trial trial)
    {
        var message = new AdaptedDisturbance();
        trial.Stage!.Adaptation!.Describe(message);
        return message;
    }

    private static double Value(AdaptedDisturbance message, string name) =>
        message.ParameterValues[message.ParameterNames.ToList().IndexOf(name)];
}
