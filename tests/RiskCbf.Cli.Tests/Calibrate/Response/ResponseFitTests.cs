using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using RiskCbf.MobileBase;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage.Inputs;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Calibrate.Response;

/// <summary>A base with a delay and limited rates, in steps of 5 ms. Its file says 0.2 s and 1 m/s².</summary>
public sealed class ResponseFitTests : IDisposable
{
    private static readonly string Config = Repository.PathOf("tests/released/mobile_base.yaml");

    private static readonly string[] TrueRates =
        ["model.acceleration:=0.38", "model.deceleration:=0.65", "model.angular_deceleration:=1.4"];

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(0.0, 20, null)]
    [InlineData(0.2, 5, null)]
    [InlineData(0.45, 50, 5100)]
    public void The_delay_and_the_rates_are_told_apart(double delay, int odometryRate, int? bumpTick)
    {
        JsonNode result = Calibrate(new Base { Delay = delay, OdometryRate = odometryRate, BumpTick = bumpTick });

        Assert.Equal(delay, (double)result["delay"]!, 0.02);
        Assert.Equal(0.4, Rate(result, "model.acceleration", "measured"), 0.02);
        Assert.Equal(0.7, Rate(result, "model.deceleration", "measured"), 0.04);
        Assert.Equal(2.0, Rate(result, "model.angular_deceleration", "measured"), 0.12);
        Assert.Contains("weak_braking", Warnings(result));
        Assert.Equal(delay != 0.2, Warnings(result).Contains("delay"));
    }

    [Fact]
    public void Lag_that_the_model_covers_is_no_noise_and_lag_beyond_it_is()
    {
        JsonNode covered = Calibrate(new Base(), TrueRates);
        JsonNode beyond = Calibrate(new Base());

        Assert.Equal(Base.Noise, (double)covered["disturbance"]!["stddev"]![0]!, 0.15 * Base.Noise);
        Assert.Empty(Warnings(covered));
        Assert.Null(covered["disturbance"]!["at_speed"]);
        Assert.True((double)beyond["disturbance"]!["stddev"]![0]! > 3 * Base.Noise);
    }

    [Fact]
    public void Commands_that_never_ask_for_hard_braking_give_only_a_lower_bound()
    {
        JsonNode result = Calibrate(new Base { CommandRate = 0.3 }, "model.angular_deceleration:=1.5");

        Assert.Null(result["rates"]!["model.deceleration"]!["measured"]);
        Assert.InRange(Rate(result, "model.deceleration", "at_least"), 0.2, 0.7);
        Assert.DoesNotContain("weak_braking", Warnings(result));
    }

    [Fact]
    public void Slip_in_proportion_to_speed_is_stated_at_a_speed()
    {
        JsonNode disturbance = Calibrate(new Base { SlipsWithSpeed = true }, TrueRates)["disturbance"]!;

        double speed = (double)disturbance["at_speed"]![0]!;
        Assert.Equal(2, (double)disturbance["at_speed"]![1]! / speed, 0.4);
        Assert.Equal(Base.Slip, (double)disturbance["stddev"]![0]! / speed, 0.15 * Base.Slip);
    }

    [Fact]
    public void A_configured_speed_is_kept_and_is_doubted_if_the_noise_does_not_grow()
    {
        string[] parameters = [.. TrueRates, "disturbance.at_speed:=[2.0, 4.0]"];
        JsonNode growing = Calibrate(new Base { SlipsWithSpeed = true }, parameters);

        Assert.Equal(2, (double)growing["disturbance"]!["at_speed"]![0]!);
        Assert.Equal(2 * Base.Slip, (double)growing["disturbance"]!["stddev"]![0]!, 0.2 * Base.Slip);
        Assert.DoesNotContain("not_proportional", Warnings(growing));
        Assert.Contains("not_proportional", Warnings(Calibrate(new Base(), parameters)));
    }

    private static double Rate(JsonNode result, string parameter, string key) =>
        (double)result["rates"]![parameter]![key]!;

    private static string[] Warnings(JsonNode result) =>
        [.. result["warnings"]!.AsArray().Select(warning => (string)warning!["kind"]!)];

    private JsonNode Calibrate(Base robot, params string[] parameters)
    {
        var outcome = Outcome.Of([
            "calibrate", Config, robot.Record(_folder.PathOf("bag")), "--json",
            .. parameters.SelectMany(rule => new[] { "-p", rule }),
        ]);
        Assert.True(outcome.Code == 0, outcome.Messages);
        return JsonNode.Parse(outcome.Output)!;
    }

    private sealed class Base
    {
        /// <summary>In metres and radians, for each 50 ms.</summary>
        public const double Noise = 5e-4;

        /// <summary>The same at 1 m/s or 2 rad/s, if it grows with speed.</summary>
        public const double Slip = 5e-3;

        private const double Tick = 0.005;

        public double Delay { get; init; } = 0.2;

        public int OdometryRate { get; init; } = 20;

        /// <summary>How fast the commanded speed may change, as behind a velocity smoother.</summary>
        public double CommandRate { get; init; } = double.PositiveInfinity;

        public bool SlipsWithSpeed { get; init; }

        /// <summary>When the odometry jumps, if ever.</summary>
        public int? BumpTick { get; init; }

        public string Record(string path)
        {
            using var bag = new BagWriter(path, replace: true);
            var random = new Random(1);
            var late = new Queue<Velocity2>(new Velocity2[(int)Math.Round(Delay / Tick)]);
            Pose2 pose = default;
            Velocity2 wish = default;
            Velocity2 command = default;
            Velocity2 velocity = default;
            for (int tick = 0; tick < 12_000; tick++)
            {
                long time = Nanoseconds.FromSeconds(100 + tick * Tick);
                if (tick % (200 / OdometryRate) == 0)
                {
                    bag.Write("/state", time, OdometryAt(pose, time));
                }

                if (tick % 500 == 0)
                {
                    wish = new Velocity2(1.1 * random.NextDouble() - 0.3, 0, 3 * random.NextDouble() - 1.5);
                }

                if (tick % 10 == 0)
                {
                    command = wish with { X = Towards(command.X, wish.X, CommandRate * 10 * Tick) };
                    var twist = new Twist { Linear = { X = command.X }, Angular = { Z = command.Yaw } };
                    bag.Write("/command", time + 1, twist);
                }

                late.Enqueue(command);
                Velocity2 target = late.Dequeue();
                Velocity2 before = velocity;
                velocity = new(Follow(velocity.X, target.X, 0.4, 0.7), 0, Follow(velocity.Yaw, target.Yaw, 1.5, 2));
                double speed = (before.X + velocity.X) / 2;
                double turnRate = (before.Yaw + velocity.Yaw) / 2;
                pose = pose.After(new Velocity2(speed + Error(0.2), Error(0.2), turnRate + Error(0.5)), Tick);
                if (tick == BumpTick)
                {
                    pose = pose with { X = pose.X + 0.5, Yaw = pose.Yaw + 0.5 };
                }

            }

            bag.Complete();
            return path;

            // A turn counts as a speed at this distance: the footprint's radius for slip, and 0.5 m for yaw.
            double Error(double lever)
            {
                double scale = Math.Max(Math.Abs(velocity.X), Math.Abs(velocity.Yaw) * lever);
                double size = SlipsWithSpeed ? Slip * scale : Noise;
                return Normal.Sample(random, 0, size / Math.Sqrt(10)) / Tick;
            }
        }

        private static double Follow(double speed, double target, double acceleration, double deceleration) =>
            Towards(speed, target, (speed * (target - speed) < 0 ? deceleration : acceleration) * Tick);

        private static double Towards(double from, double to, double most) => from + Math.Clamp(to - from, -most, most);

        private static Odometry OdometryAt(Pose2 pose, long time)
        {
            var odometry = new Odometry { Header = { Stamp = { Nanoseconds = time } } };
            Pose placed = odometry.Pose.Pose;
            placed.Position.X = pose.X;
            placed.Position.Y = pose.Y;
            (placed.Orientation.Z, placed.Orientation.W) = Math.SinCos(pose.Yaw / 2);
            return odometry;
        }
    }
}
