using MathNet.Numerics.Distributions;
using RiskCbf.MobileBase;

namespace RiskCbf.Tests.MobileBase;

/// <summary>A base that is said to brake at 1 m/s² after 0.2 s, and is told to start and stop every 8 s.</summary>
public class BrakingEstimatorTests
{
    private const double Tick = 0.01;

    private readonly BrakingEstimator _estimator = new(velocity => velocity.Speed, unit: 1);
    private readonly CommandHistory _sent = new();
    private readonly Random _random = new(1);
    private int _ticks;
    private double _speed;

    private (double, double) InForce => (_estimator.ExtraDelay, _estimator.DecelerationShare);

    [Theory]
    [InlineData(0.2, 1, 0, 1)]
    [InlineData(0.5, 1, 0.3, 1)]
    [InlineData(0.2, 0.5, 0, 0.5)]
    [InlineData(0.6, 0.4, 0.4, 0.4)]
    public void It_tells_latency_from_weak_braking(double delay, double deceleration, double extraDelay, double share)
    {
        Drive(stops: 3, delay, deceleration);
        Assert.Equal(extraDelay, _estimator.ExtraDelay, 0.11);
        Assert.Equal(share, _estimator.DecelerationShare, 0.11);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(20)]
    public void Noisy_odometry_at_any_rate_changes_nothing(int ticksPerSample)
    {
        Drive(stops: 30, 0.2, 1, ticksPerSample, speed => Math.Abs(speed + Normal.Sample(_random, 0, 0.01)));
        Assert.Equal((0, 1), InForce);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1000)]
    public void Single_wrong_samples_change_nothing(double wrong)
    {
        int samples = 0;
        Drive(stops: 10, 0.15, 1, measure: speed => ++samples % 37 == 0 ? wrong : speed);
        Assert.Equal((0, 1), InForce);
    }

    [Fact]
    public void A_push_while_it_is_told_to_stand_changes_nothing()
    {
        Drive(stops: 3, 0.2, 1, measure: speed => _ticks % 800 is > 700 and < 760 ? 0.3 : speed);
        Assert.Equal((0, 1), InForce);
    }

    [Fact]
    public void It_remembers_through_a_few_good_stops_and_forgets_after_many()
    {
        Drive(stops: 2, 0.2, 0.5);
        Drive(stops: 3, 0.2, 1);
        Assert.InRange(_estimator.DecelerationShare, 0.4, 0.6);
        Drive(stops: 30, 0.2, 1);
        Assert.Equal((0, 1), InForce);
    }

    private static double Command(double time) => time % 8 is >= 2 and < 4 ? 1 : 0;

    private void Drive(
        int stops, double delay, double deceleration, int ticksPerSample = 5, Func<double, double>? measure = null)
    {
        for (int end = _ticks + stops * 800; _ticks < end; _ticks++)
        {
            double time = _ticks * Tick;
            if (_ticks % ticksPerSample == 0)
            {
                _estimator.Add(time, new(measure?.Invoke(_speed) ?? _speed, 0, 0), _sent, delay: 0.2, deceleration: 1);
            }

            _sent.Add(time, new(Command(time + Tick / 2), 0, 0));
            _speed += Math.Clamp(Command(time + Tick / 2 - delay) - _speed, -deceleration * Tick, 2 * Tick);
        }
    }
}
