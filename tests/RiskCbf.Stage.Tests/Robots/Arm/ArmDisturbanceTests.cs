using MathNet.Numerics.Distributions;

namespace RiskCbf.Stage.Tests.Robots.Arm;

/// <summary>A ball that slides at a wall, under errors of its joint that are not as configured.</summary>
public class ArmDisturbanceTests
{
    private const double StdDev = 0.0001;
    private const double Clearance = 0.002;
    private const string Stated = "disturbance.stddev:=[0.0001, 0.0001]";
    private const string Limited = "model.max_acceleration:=[10, 10]";

    [Theory]
    [InlineData("model.interface:=velocity")]
    [InlineData("model.interface:=position")]
    public void A_correlation_widens_the_margin_of_a_link(string kind)
    {
        var arm = new ArmRig(ArmRig.Wall, ArmRig.Urdf, [0, 0.25], kind, Stated, "disturbance.correlation:=0.6");
        arm.Drive(0, 2);
        Assert.Equal("wall[ball]", arm.Result.Barrier);
        Assert.Equal(2 * Math.Sqrt(19) * StdDev, arm.Result.Margin, 1e-7);
    }

    [Theory]
    [InlineData(0, 8, 0)]
    [InlineData(0.9, 4, 0)]
    [InlineData(0, 1, 8)]
    public void Adapting_keeps_the_clearance_where_fixed_margins_do_not(double correlation, double scale, double bias)
    {
        Assert.InRange(Gaps(adapt: false, correlation, scale, bias).Min(), double.NegativeInfinity, Clearance);

        List<double> adapted = Gaps(adapt: true, correlation, scale, bias);
        Assert.InRange(adapted.Min(), Clearance, 1);
        Assert.InRange(adapted.Average(), Clearance, 0.05);
    }

    [Fact]
    public void A_bias_away_from_the_wall_does_not_narrow_the_margin()
    {
        var arm = new ArmRig(ArmRig.Wall, ArmRig.Urdf, [0, 0.25], Stated, "disturbance.adapt:=true");
        for (int step = 0; step < 600; step++)
        {
            arm.Drive(0, 0.5);
            arm.Position[1] -= 2 * StdDev;
        }

        Assert.Equal(Math.Sqrt(19) * StdDev, arm.Result.Margin, 1e-7);
    }

    /// <summary>The true distance to the wall in each step.</summary>
    private static List<double> Gaps(bool adapt, double correlation, double scale, double bias)
    {
        string rule = adapt ? "disturbance.adapt:=true" : "disturbance.adapt:=false";
        var arm = new ArmRig(ArmRig.Wall, ArmRig.Urdf, [0, 0.1], Stated, Limited, rule);
        var random = new Random(1);
        double standard = 0;
        List<double> gaps = [];
        for (int step = 0; step < 3000; step++)
        {
            arm.Drive(0, 0.2);
            standard = correlation * standard + Normal.Sample(random, 0, Math.Sqrt(1 - correlation * correlation));
            arm.Position[1] += StdDev * (bias + scale * standard);
            gaps.Add(arm.BallToWall);
        }

        return gaps;
    }
}
