using MathNet.Numerics.Distributions;
using RiskCbf.Ros;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Tests.Robots.Generic;

/// <summary>A backup policy, the time and the Kalman filter, in the running stage.</summary>
public class PlantTests
{
    private const string Cart = """
        dt: 0.05
        alpha: 0.8
        risk: {epsilon: 0.05}
        disturbance: {stddev: [0.001, 0.01]}
        model: {type: expression, states: [p, v], inputs: [a], derivative: [v, a]}
        safe_sets: [fence]
        fence: {type: box, min: [-10.0, -.inf], max: [10.0, .inf]}
        input: {min: [-4.0], max: [4.0]}
        backup: {policy: [-v/dt], horizon: 3.0}
        fallback: {command: [0.0]}

        """;

    private const string Walk = """
        dt: 0.05
        alpha: 0.8
        risk: {epsilon: 0.05}
        disturbance: {stddev: [0.01]}
        model: {type: linear, a: [1.0], b: [1.0]}
        safe_sets: [floor]
        floor: {type: half_space, normal: [1.0], offset: 100.0}
        state: {measured: [x0], measurement_stddev: [0.02]}
        fallback: {command: [0.0]}
        """;

    private const string Measured = "state: {measured: [p], measurement_stddev: [0.01]}";

    // A random walk's corrections have the variance of its steps.
    private static readonly double WalkMargin = WorstCaseCvar.Kappa(0.05) * 0.01;

    [Fact]
    public void When_the_controller_falls_silent_the_policy_brakes_and_without_a_state_the_fallback_is_sent()
    {
        var rig = new Rig(Cart);
        rig.Nominal(1);
        rig.Pass(600, () => rig.Send("state", new State { Values = { 0, 2 } }));
        Assert.Equal(StepStatus.Fallback, rig.Last.Result.Status);
        Assert.Equal([-4], rig.Last.Command);

        rig.Pass(600);
        Assert.Equal([0], rig.Last.Command);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(50)]
    [InlineData(200)]
    public void The_true_state_stays_inside_whether_measurements_come_faster_or_slower_than_dt(int milliseconds)
    {
        var rig = new Rig(Cart + Measured);
        var random = new Random(1);
        double p = 0;
        double v = 0;
        double furthest = 0;
        for (int time = 0; time < 12_000; time += 10)
        {
            if (time % milliseconds == 0)
            {
                rig.State(p + Normal.Sample(random, 0, 0.01));
            }

            if (time % 50 == 0)
            {
                rig.Nominal(4);
            }

            p += 0.01 * v;
            v += 0.01 * rig.Last.Command[0] + Normal.Sample(random, 0, 0.01 / Math.Sqrt(5));
            furthest = Math.Max(furthest, p);
            rig.Now += 10_000_000;
        }

        Assert.InRange(furthest, 9, 10);
        Assert.Equal(p, rig.Last.State!.Values[0], 0.05);
        Assert.Equal(v, rig.Last.State.Values[1], 0.2);
    }

    [Fact]
    public void A_live_change_keeps_the_estimate()
    {
        var rig = new Rig(Cart + Measured);
        rig.Pass(1000, Stand);
        rig.Setup = Rig.Read(Cart + Measured, "alpha:=0.7");
        rig.Pass(50, Stand);
        Assert.Equal(StepStatus.Unchanged, rig.Last.Result.Status);
        Assert.Equal([3, 0], rig.Last.State!.Values, (a, b) => Math.Abs(a - b) < 1e-9);

        void Stand()
        {
            rig.State(3);
            rig.Nominal(0);
        }
    }

    [Theory]
    [InlineData(0.01, false)]
    [InlineData(0.025, true)]
    public void A_sensor_that_is_noisier_than_stated_is_a_warning(double stddev, bool warns)
    {
        var stage = new LockstepStage(Rig.Read(Cart + Measured));
        var random = new Random(1);
        string reason = "";
        for (int step = 0; step < 400; step++)
        {
            reason = stage.Step([Normal.Sample(random, 0, stddev)], [0]).Result.Reason;
        }

        Assert.Equal(warns, reason.Contains("stray further"));
    }

    [Theory]
    [InlineData(0.1, 1, 1)]
    [InlineData(1, 1, 1.2)]
    [InlineData(3, 2.7, 3.6)]
    public void Adapted_margins_of_an_estimate_grow_with_the_noise_and_never_shrink(
        double times, double least, double most)
    {
        var stage = new LockstepStage(Rig.Read(Walk, "disturbance.adapt:=true"));
        var random = new Random(1);
        List<double> ratios = [];
        double x = 0;
        for (int step = 0; step < 3000; step++)
        {
            x += Normal.Sample(random, 0, 0.01 * times);
            double[] measured = [x + Normal.Sample(random, 0, 0.02 * times)];
            ratios.Add(stage.Step(measured, [0]).Result.Margin / WalkMargin);
        }

        double[] settled = [.. ratios.Skip(100).Order()];
        Assert.InRange(settled[0], 1 - 1e-9, most + 1e-9);
        Assert.InRange(settled[settled.Length / 2], least - 1e-9, most + 1e-9);
    }

    [Fact]
    public void The_adapted_noise_of_an_estimate_is_published_and_outlasts_a_live_change()
    {
        var rig = new Rig(Walk, "disturbance.adapt:=true");
        var random = new Random(1);
        rig.Pass(20_000, Measure);
        rig.Setup = Rig.Read(Walk, "disturbance.adapt:=true", "alpha:=0.7");
        rig.Pass(50, Measure);

        var message = new AdaptedDisturbance();
        rig.Stage.Adaptation!.Describe(message);
        double margin = rig.Last.Result.Margin;
        Assert.InRange(margin / WalkMargin, 2, 5);
        Assert.Equal(margin / WalkMargin, message.Stddev[0] / 0.01, 1e-6);
        Assert.Equal(margin - WalkMargin, message.ExtraMargin[0], 1e-6);

        void Measure()
        {
            rig.State(Normal.Sample(random, 0, 0.07));
            rig.Nominal(0);
        }
    }

    [Fact]
    public void A_messages_covariance_is_the_sensors_noise()
    {
        const string State = "state: {message: Odometry, fields: [pose.pose.position.x], measured: [p], ";
        Assert.Equal(MarginOf("measurement_stddev: [0.1]}"), MarginOf(Asked("0.01")), 1e-9);
        Assert.Equal(MarginOf("measurement_stddev: [0.2]}"), MarginOf(Asked("0.2")), 1e-9);
        Assert.InRange(MarginOf("measurement_stddev: [0.01]}"), 0, 0.8 * MarginOf(Asked("0.01")));

        static string Asked(string least) => $"measurement_stddev: [{least}], use_covariance: true}}";

        static double MarginOf(string rest)
        {
            var rig = new Rig(Cart + State + rest);
            var odometry = new Odometry();
            odometry.Pose.Covariance[0] = 0.01;
            rig.Pass(10_000, () =>
            {
                rig.Send("state", odometry);
                rig.Nominal(0);
            });
            return rig.Last.Result.Margin;
        }
    }

    [Fact]
    public void A_wall_that_comes_nearer_pushes_the_state_ahead_of_it()
    {
        string moving = Rig.Line.Replace(
            "type: half_space, normal: [-1.0], offset: 1.0", "type: expression, h: 1 - x0 - 2*t, curvature: 0.0");
        var stage = new LockstepStage(Rig.Read(moving));
        double x = 0;
        for (int step = 1; step <= 20; step++)
        {
            x += stage.Step([x], [2]).Command[0];
            Assert.Equal(1 - 2 * 0.05 * step, x, 1e-12);
        }
    }

    [Fact]
    public void Estimating_and_filtering_standard_messages_allocates_nothing()
    {
        var setup = Rig.Read(Cart.Replace("0.01]}", "0.01], adapt: true}") + """
            state: {message: Odometry, fields: [pose.pose.position.x], measured: [p], measurement_stddev: [0.01],
                    use_covariance: true}
            nominal: {message: WrenchStamped, fields: [wrench.force.x]}
            command: {message: JointState, fields: [cart/effort]}
            """);
        var ports = new DirectPorts { Now = 1_000_000_000 };
        var stage = new SafetyStage(ports, () => setup, () => true);
        var odometry = new Odometry { Pose = { Pose = { Position = { X = 9.5 } } } };
        var wrench = new WrenchStamped { Wrench = { Force = { X = 0.01 } } };
        long before = 0;
        for (int step = 0; step < 100; step++)
        {
            before = step == 50 ? GC.GetAllocatedBytesForCurrentThread() : before;
            ports.Now += 50_000_000;
            ports.Deliver("state", odometry);
            ports.Deliver("nominal_command", wrench);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.NotEqual(StepStatus.Fallback, stage.LastStep.Result.Status);
    }

    [Theory]
    [InlineData(", horizon: 3.0", "", "backup.horizon")]
    [InlineData("policy: [-v/dt], ", "", "backup.policy")]
    [InlineData("-v/dt", "-speed", "unknown name 'speed'")]
    [InlineData(", measurement_stddev: [0.01]", "", "state.measurement_stddev")]
    [InlineData("[0.01]}", "[0.01, 0.01]}", "one for each formula of state.measured")]
    [InlineData("measured: [p]", "measured: ['2']", "does not depend on any state")]
    public void A_mistake_is_refused_with_its_place(string right, string wrong, string expected)
    {
        string parameters = (Cart + Measured).Replace(right, wrong);
        string message = Assert.Throws<InputException>(() => Rig.Read(parameters)).Message;
        Assert.Contains(expected, message);
        Assert.Contains("test.yaml", message);
    }
}
