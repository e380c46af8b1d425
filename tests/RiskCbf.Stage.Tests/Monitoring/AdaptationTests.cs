using MathNet.Numerics.Distributions;

namespace RiskCbf.Stage.Tests.Monitoring;

/// <summary>A point that is pressed against a wall, with a configured margin of 0.03.</summary>
public class AdaptationTests
{
    private const long Step = 50_000_000;

    private static readonly string[] Rules = ["disturbance.stddev:=[0.01]", "disturbance.adapt:=true"];

    private readonly Rig _rig = new(Rig.Line, Rules);
    private readonly Random _random = new(1);
    private double _position;

    [Fact]
    public void The_margin_follows_the_plant_and_is_published()
    {
        Run(500, stddev: 0.03, bias: 0.05);
        var message = new AdaptedDisturbance();
        _rig.Stage.Adaptation!.Describe(message);
        Assert.Equal((499u, "x0"), (message.Samples, message.Names[0]));
        Assert.Equal(0.05, message.Mean[0], 0.01);
        Assert.Equal(0.03, message.Stddev[0], 0.008);
        Assert.Equal(0.03 + message.ExtraMargin[0], _rig.Last.Result.Margin, 1e-12);
        Assert.Equal(0.05 + 3 * 0.03, _rig.Last.Result.Margin, 0.035);
    }

    [Fact]
    public void A_change_of_a_parameter_keeps_what_was_seen_and_a_jump_of_the_clock_drops_it()
    {
        Run(300, stddev: 0.05);
        _rig.Setup = Rig.Read(Rig.Line, [.. Rules, "wall.offset:=2.0"]);
        Run(1, stddev: 0.05);
        Assert.InRange(_rig.Last.Result.Margin, 0.1, 0.25);

        _rig.Stage.Reset();
        Run(1, stddev: 0.05);
        Assert.Equal(0.03, _rig.Last.Result.Margin, 1e-12);
    }

    [Fact]
    public void A_robot_that_is_parked_does_not_forget_its_errors()
    {
        Run(300, stddev: 0.05);
        for (int step = 0; step < 500; step++)
        {
            _rig.State(0);
            _rig.Nominal(0);
            _rig.Now += Step;
        }

        Assert.InRange(_rig.Last.Result.Margin, 0.1, 0.3);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Uneven_stamps_do_not_widen_the_margin_whether_or_not_they_are_true(bool stampsAreTrue)
    {
        var rig = new Rig(Rig.Line, [.. Rules, "wall.offset:=1.0e+9"]);
        for (int step = 0; step < 600; step++)
        {
            rig.State(_position);
            rig.Nominal(1);
            double steps = 0.8 + 0.4 * _random.NextDouble();
            rig.Now += (long)(steps * Step);
            _position += (stampsAreTrue ? steps : 1) + Normal.Sample(_random, 0, 0.005);
        }

        Assert.Equal(0.03, rig.Last.Result.Margin, 1e-9);
    }

    [Fact]
    public void Adapting_allocates_nothing()
    {
        var stage = new LockstepStage(Rig.Read(Rig.Line, Rules));
        Drive();
        long before = GC.GetAllocatedBytesForCurrentThread();
        double margin = Drive();
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.True(margin > 0.1);

        double Drive()
        {
            for (int step = 0; step < 500; step++)
            {
                _position += stage.Step([_position], [1]).Command[0] + _random.NextDouble() / 5;
            }

            return stage.Step([_position], [1]).Result.Margin;
        }
    }

    private void Run(int steps, double stddev, double bias = 0)
    {
        for (int step = 0; step < steps; step++)
        {
            _rig.State(_position);
            _rig.Nominal(1);
            _position += _rig.Last.Command[0] + Normal.Sample(_random, bias, stddev);
            _rig.Now += Step;
        }
    }
}
