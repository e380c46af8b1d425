using MathNet.Numerics.Distributions;
using RiskCbf.MobileBase;

namespace RiskCbf.Tests.MobileBase;

/// <summary>What makes a margin smaller, and how a command is changed.</summary>
public class ModellingTests
{
    private static readonly double Kappa = Math.Sqrt(19);

    [Theory]
    [InlineData(0)]
    [InlineData(0.5)]
    [InlineData(2)]
    public void The_disturbance_is_in_proportion_to_the_speed(double speed)
    {
        var model = new MobileBaseModel(Drive.Differential, Scene.Round, 0.05, 0.2, 1, 3) { NoiseAt = (1, 1.5) };
        var options = Scene.Options() with { Model = model, Disturbance = Disturbance.FromStdDev([0.005, 0, 0]) };

        // The integral of the squared speed, over the delay and the braking.
        double steps = (0.2 * speed * speed + speed * speed * speed / 3) / 0.05;
        FilterResult result = new Scene(options, new(speed, 0, 0)).Sees((0, 5)).Step(0, 0, 0).Result;
        Assert.Equal(Kappa * Math.Sqrt(0.01 * 0.01 + steps * 0.005 * 0.005), result.Margin, 2e-4);
    }

    [Fact]
    public void A_wall_is_known_better_than_one_return_which_keeps_its_full_margin()
    {
        Assert.InRange(Seeing(ray => 0.3 / Math.Cos(ray), noise: 0).Margin, Kappa * 0.002, Kappa * 0.004);
        Assert.Equal(Kappa * 0.01, Seeing(ray => Math.Abs(ray) < 1e-6 ? 0.3 : -1, noise: 0).Margin, 1e-12);

        FilterResult spike = Seeing(ray => Math.Abs(ray) < 1e-6 ? 0.25 : 0.3 / Math.Cos(ray), noise: 0);
        Assert.Equal(Kappa * 0.01, spike.Margin, 1e-12);
        Assert.Equal(0.05, spike.H + spike.Margin, 1e-6);
    }

    [Theory]
    [InlineData("wall")]
    [InlineData("corner")]
    [InlineData("post")]
    [InlineData("leg")]
    public void Smoothing_never_gives_room_that_is_not_there(string shape)
    {
        static double Circle(double ray, double radius) =>
            (0.3 + radius) * Math.Cos(ray) - Math.Sqrt(radius * radius - Math.Pow((0.3 + radius) * Math.Sin(ray), 2));
        Func<double, double> range = shape switch
        {
            "wall" => ray => 0.3 / Math.Cos(ray),
            "corner" => ray => Math.Abs(ray) < 0.6 ? 0.3 / (Math.Cos(ray) - Math.Abs(Math.Sin(ray))) : -1,
            "post" => ray => Circle(ray, 0.04),
            _ => ray => Circle(ray, 0.012),
        };
        Assert.All(
            Enumerable.Range(1, 100), seed => Assert.InRange(Seeing(range, noise: 0.0098, seed).MinH, 0.02, 0.1));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.7)]
    public void A_dense_wall_is_thinned_to_points_no_more_than_2_cm_apart(double slant)
    {
        double spacing = Math.Tau / 4000;
        float RangeOf(int beam) => (float)(0.5 / Math.Cos(slant + beam * spacing));
        Echo[] wall = [.. Enumerable.Range(0, 400).Select(beam => new Echo(beam, RangeOf(beam)))];
        var returns = new ScanReturn[wall.Length];
        int count = new SurfaceFit(wall.Length).Smooth(wall, spacing, 1e-4, returns);
        ScanReturn[] kept = returns[..count];
        double AlongWall(int beam) => 0.5 * Math.Tan(slant + beam * spacing);

        Assert.InRange(kept.Length, 2, wall.Length / 2);
        Assert.Equal((0, 399), (kept[0].Beam, kept[^1].Beam));
        Assert.All(kept.Zip(kept.Skip(1)), pair =>
        {
            Assert.Equal(pair.First.LastBeam + 1, pair.Second.Beam);
            Assert.InRange(AlongWall(pair.Second.Beam) - AlongWall(pair.First.Beam), 0, 0.021);
        });
    }

    [Fact]
    public void Thinning_keeps_an_echo_that_stands_out_wherever_it_is() => Assert.All(Enumerable.Range(0, 200), spike =>
    {
        double spacing = Math.Tau / 4000;
        float RangeOf(int beam) => (float)(0.5 / Math.Cos(beam * spacing) - (beam == spike ? 0.055 : 0));
        Echo[] wall = [.. Enumerable.Range(0, 200).Select(beam => new Echo(beam, RangeOf(beam)))];
        var returns = new ScanReturn[wall.Length];
        int count = new SurfaceFit(wall.Length).Smooth(wall, spacing, 1e-4, returns);
        ScanReturn[] kept = returns[..count];
        Assert.Contains(ScanReturn.Of(wall[spike]), kept);
    });

    [Fact]
    public void A_base_that_backs_off_may_reverse_sooner_than_its_promised_braking_would()
    {
        var (command, result) = new Scene(Scene.Options(), new(-0.3, 0, 0)).Sees((0, 0.5)).Step(1, 0, 0);
        Assert.Equal(StepStatus.Corrected, result.Status);
        Assert.InRange(command.X, 0.1, 0.8);
    }

    [Fact]
    public void Scaling_keeps_the_arc_through_the_limits_and_the_obstacles()
    {
        FilterOptions options = Scene.Options() with { InputMax = [0.8, 2] };
        Velocity2 free = new Scene(options, correction: Correction.Scale).Sees().Step(1, 0, 0.5).Command;
        Assert.Equal(new(0.8, 0, 0.4), free);
        Velocity2 slowed = new Scene(options, correction: Correction.Scale).Sees((5, 0.6)).Step(1, 0, 0.5).Command;
        Assert.InRange(slowed.X, 0.1, 0.4);
        Assert.Equal(0.5, slowed.Yaw / slowed.X, 1e-12);
    }

    [Fact]
    public void Steering_turns_a_base_that_is_asked_to_drive_and_no_other()
    {
        var scene = new Scene(Scene.Options(), correction: Correction.Steer).Sees((5, 0.6));
        var (command, result) = scene.Step(0.5, 0, 0);
        Assert.Equal((-1, BaseReason.Steered), (Math.Sign(command.Yaw), result.Cause));
        Assert.Equal(default, scene.Step(0, 0, 0).Command);
        Assert.Equal(new(0, 0, 0.5), scene.Step(0, 0, 0.5).Command);
        Assert.Equal(new(-0.5, 0, 0), scene.Step(-0.5, 0, 0).Command);
    }

    [Fact]
    public void A_car_is_never_sent_a_tighter_turn_than_it_can_make()
    {
        var model = new MobileBaseModel(Drive.Ackermann, Scene.Rectangle, 0.05, 0.2, 1, 3) { MinTurningRadius = 2 };
        FilterOptions options = Scene.Options() with { Model = model };
        Assert.Equal(new(1, 0, 0.5), new Scene(options).Sees().Step(1, 0, 2).Command);
        Assert.Equal(default, new Scene(options).Sees().Step(0, 0, 1).Command);
        Velocity2 slowed = new Scene(options).Sees((0, 0.7)).Step(1, 0, 0.5).Command;
        Assert.InRange(slowed.X, 0.1, 0.4);
        Assert.Equal(0.5, slowed.Yaw / slowed.X, 1e-12);
    }

    [Theory]
    [InlineData(0.5, 0, 0.2)]
    [InlineData(0.1, 0, 0.1)]
    [InlineData(0.5, 0.25, -0.05)]
    [InlineData(-0.1, 0.2, -0.1)]
    [InlineData(1.3, 0.7, 0.5)]
    public void The_distance_to_a_concave_footprint_is_that_to_its_nearest_edge(double x, double y, double distance)
    {
        var forks = Footprint.Polygon([1, 0.3, -0.5, 0.3, -0.5, -0.3, 1, -0.3, 1, -0.2, 0, -0.2, 0, 0.2, 1, 0.2]);
        Assert.Equal(distance, forks.Distance(x, y), 1e-12);
    }

    [Fact]
    public void A_tracks_velocity_and_its_stated_error_hold_for_a_walker()
    {
        var random = new Random(1);
        Detection At(int step) => new(
            X: 1.2 * 0.1 * step + Normal.Sample(random, 0, 0.03),
            Y: Normal.Sample(random, 0, 0.03),
            Radius: 0.2,
            Time: 0.1 * step,
            Count: 9,
            Variance: 0.03 * 0.03);
        double[] errors = [.. Enumerable.Range(0, 500).Select(_ =>
        {
            Track track = Track.Start(At(0));
            for (int step = 1; step <= 10; step++)
            {
                track.Update(At(step));
            }

            Assert.True(track.IsMoving);
            return Math.Pow(track.PositionAt(2).X - 2.4, 2) / track.VarianceAt(2);
        })];
        Assert.InRange(errors.Average(), 0.05, 1);
    }

    [Fact]
    public void Bearings_are_within_2e5_of_atan2() => Assert.All(Enumerable.Range(-314, 629), hundredths =>
    {
        var (y, x) = Math.SinCos(hundredths / 100.0);
        Assert.Equal(hundredths / 100.0, Bearings.Of(3 * x, 3 * y), 2e-5);
        Assert.Equal(
            hundredths / 100.0, Bearings.Of(new System.Numerics.Vector<float>((float)x), new((float)y))[0], 2e-5);
    });

    /// <summary>
    /// A standing base without a disturbance, and a laser of 720 beams whose noise is mostly independent.
    /// </summary>
    private static FilterResult Seeing(Func<double, double> rangeAt, double noise, int seed = 1)
    {
        var random = new Random(seed);
        float[] ranges = [.. Enumerable.Range(0, 720).Select(beam =>
        {
            double ray = (beam - 360) * Math.PI / 360;
            double range = Math.Abs(ray) < 1.2 ? rangeAt(ray) : -1;
            return range > 0 ? (float)(range + Normal.Sample(random, 0, noise)) : float.PositiveInfinity;
        })];
        FilterOptions options = Scene.Options() with
        {
            Disturbance = Disturbance.FromStdDev([0, 0, 0]),
            SafeSets = [new SensorSet("laser", 0.01, 0.002)],
        };
        return new Scene(options).Sees(Scene.ScanOf(ranges) with { AngleMin = -Math.PI }).Step(0, 0, 0).Result;
    }
}
