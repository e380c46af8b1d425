using MathNet.Numerics.Distributions;
using RiskCbf.Ros.Parameters;
using RiskCbf.Simulation.MobileBase;
using RiskCbf.Simulation.Noise;
using RiskCbf.Simulation.Pendulum;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Monitoring;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Stage.Tests.Monitoring;

/// <summary>The disturbance monitor on the paper's pendulum, with the real stage between the plant and it.</summary>
public class MonitorTests
{
    private const long Step = 10_000_000;

    private const string Pendulum = """
        dt: 0.01
        alpha: 0.8
        risk: {epsilon: 0.3}
        disturbance: {stddev: [0.001, 0.003]}
        model: {type: pendulum}
        safe_sets: [wedge]
        wedge: {type: polytope, normals: [1.125, 1.0, 0.5, 1.0], offsets: [0.075, 0.1]}
        fallback: {command: [0.0]}
        """;

    [Theory]
    [InlineData(0, "theta")]
    [InlineData(1, "omega")]
    public void A_doubled_standard_deviation_is_caught_within_200_steps_and_the_alarm_ends_with_it(
        int state, string name)
    {
        for (int seed = 0; seed < 25; seed++)
        {
            var plant = new Plant(seed);
            plant.Run(300);
            Assert.Equal(DisturbanceStatus.HOLDS, plant.Status.Status);
            plant.StdDev[state] *= 2;
            plant.Run(200);
            Assert.Equal(DisturbanceStatus.VIOLATED, plant.Status.Status);
            Assert.Contains($"errors in {name} are larger", plant.Status.Reason);
            Assert.Equal(2, plant.Status.StddevRatio[state], 0.4);
            plant.StdDev[state] /= 2;
            plant.Run(200);
            Assert.Equal((DisturbanceStatus.HOLDS, 1), (plant.Status.Status, plant.Monitor.Alarms));
        }
    }

    [Fact]
    public void An_hour_under_the_right_gaussian_law_raises_no_alarm()
    {
        var plant = new Plant(1);
        plant.Run(360_000);
        Assert.Equal((0, 200u), (plant.Monitor.Alarms, plant.Status.Samples));
        Assert.All(plant.Status.StddevRatio, ratio => Assert.Equal(1, ratio, 0.2));
    }

    [Fact]
    public void Heavy_tails_with_the_right_covariance_raise_no_alarm()
    {
        var plant = new Plant(1) { Law = "student_t" };
        plant.Run(30_000);
        Assert.Equal((0, DisturbanceStatus.HOLDS), (plant.Monitor.Alarms, plant.Status.Status));
    }

    [Fact]
    public void Uneven_stamps_and_lost_states_raise_no_alarm_and_hide_none()
    {
        var plant = new Plant(1)
        {
            Interval = random => (long)(Step * (random.Next(50) == 0 ? 4 : 0.6 + 0.8 * random.NextDouble())),
            LosesEvery = 37,
        };
        plant.Run(20_000);
        Assert.Equal((0, 200u), (plant.Monitor.Alarms, plant.Status.Samples));
        plant.StdDev[1] *= 2;
        plant.Run(250);
        Assert.True(plant.Monitor.IsViolated);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.7)]
    [InlineData(4)]
    public void States_at_another_rate_are_judged_as_single_steps(double steps)
    {
        foreach (double size in new[] { 1.0, 2.0 })
        {
            var rig = new Rig(Rig.Line, "disturbance.stddev:=[0.01]", "wall.offset:=1.0e+9");
            DisturbanceMonitor monitor = Watch(rig);
            var random = new Random(1);
            double x = 0;
            for (int k = 0; k < 3000; k++)
            {
                rig.State(x);
                rig.Nominal(0.5);
                rig.Now += (long)(steps * 50e6);
                x += 0.5 * steps + Normal.Sample(random, 0, size * 0.01 * Math.Sqrt(steps));
            }

            Assert.Equal(size, StatusOf(monitor).StddevRatio[0], 0.15 * size);
            Assert.Equal(size > 1, monitor.Alarms > 0);
        }
    }

    [Fact]
    public void A_simulator_in_lockstep_is_judged_by_its_steps_at_any_speed()
    {
        var plant = new Plant(1, "monitor.lockstep:=true")
        {
            Interval = random => random.Next(20) == 0 ? 3 * Step : Step / 100,
        };
        plant.Run(2000);
        Assert.Equal((0, 200u), (plant.Monitor.Alarms, plant.Status.Samples));
        Assert.All(plant.Status.StddevRatio, ratio => Assert.Equal(1, ratio, 0.2));
    }

    [Fact]
    public void A_shifted_mean_is_caught_unless_it_is_the_configured_one()
    {
        Plant unaware = new(1) { Push = 0.003 }, aware = new(1, "disturbance.mean:=[0.0, 0.003]") { Push = 0.003 };
        unaware.Run(200);
        aware.Run(200);
        Assert.Contains("omega are off the configured mean", unaware.Status.Reason);
        Assert.Equal(1, unaware.Status.Bias[1], 0.25);
        Assert.Equal(DisturbanceStatus.HOLDS, aware.Status.Status);
    }

    [Theory]
    [InlineData(0.7, 1, 0, true)]
    [InlineData(0.7, 1, 0.7, false)]
    [InlineData(0.95, 1, 0.95, false)]
    [InlineData(0.7, 0.2, 0, false)]
    public void Correlation_is_caught_unless_it_is_configured_or_the_errors_are_small(
        double correlation, double size, double configured, bool alarm)
    {
        var plant = new Plant(1, $"disturbance.correlation:={configured}") { Correlation = correlation };
        plant.StdDev[1] *= size;
        plant.Run(10_000);
        Assert.Equal(alarm, plant.Monitor.Alarms > 0);
        Assert.Equal(alarm, plant.Status.Reason.Contains("omega are more correlated"));
    }

    [Fact]
    public void States_that_do_not_move_together_as_configured_are_caught()
    {
        var plant = new Plant(1, "disturbance.covariance:=[1.0e-6, 2.7e-6, 2.7e-6, 9.0e-6]");
        plant.Run(200);
        Assert.Contains("a combination of states are larger", plant.Status.Reason);
    }

    [Fact]
    public void A_disturbance_of_zero_holds_for_an_exact_plant_alone()
    {
        const string Zero = "disturbance.stddev:=[0.0, 0.0]";
        Plant exact = new(1, Zero) { Law = "none" }, noisy = new(1, Zero);
        exact.Run(300);
        noisy.Run(300);
        Assert.Equal((DisturbanceStatus.HOLDS, DisturbanceStatus.VIOLATED), (exact.Status.Status, noisy.Status.Status));
    }

    [Fact]
    public void A_new_disturbance_is_judged_afresh()
    {
        var plant = new Plant(1, "disturbance.stddev:=[0.0001, 0.0003]");
        plant.Run(300);
        Assert.True(plant.Monitor.IsViolated);
        plant.Rig.Setup = Rig.Read(Pendulum);
        plant.Run(5);
        Assert.Equal((DisturbanceStatus.UNKNOWN, 5u), (plant.Status.Status, plant.Status.Samples));
    }

    [Theory]
    [InlineData(false, 0.1, false)]
    [InlineData(true, 0.1, false)]
    [InlineData(true, 1.0, true)]
    public void A_base_that_brakes_within_its_limits_raises_an_alarm_only_if_it_slips_too_much(
        bool seesSlip, double slip, bool alarm)
    {
        string path = Repository.PathOf("config/mobile_base.yaml");
        FilterSetup setup = FilterSetup.Read(new(ParameterSources.Load(path).For(FilterSetup.NodeName)));
        var scenario = BaseExperiment.Load(path);
        scenario = scenario with { Truth = scenario.Truth with { OdometrySeesSlip = seesSlip, Slip = slip } };
        Trial trial = scenario.Start(
            new Room([]), 1, (time, _) => new(time % 6 < 4 ? 1 : 0, 0, time % 5 < 2 ? 1.5 : time % 5 < 3 ? -1.5 : 0));
        var monitor = new DisturbanceMonitor(() => setup);
        for (long time = 1; trial.Steps < 2000; time += setup.Topics.Period)
        {
            var state = new StateSample(3) { Stamp = time };
            (state.Values[0], state.Values[1], state.Values[2]) = trial.Simulation.OdometryPose;
            monitor.Observe(state);
            trial.Step();
            double[] command = [trial.Command.X, trial.Command.Yaw];
            monitor.Observe(new StepReport { Command = command, Stamp = time, Sent = true });
        }

        Assert.Equal((alarm, 200u), (monitor.Alarms > 0, StatusOf(monitor).Samples));
    }

    [Fact]
    public void Watching_and_describing_allocate_nothing()
    {
        FilterSetup setup = Rig.Read(Pendulum);
        var monitor = new DisturbanceMonitor(() => setup);
        var state = new StateSample(2);
        var status = new DisturbanceStatus();
        double[] command = [1];
        Watch(100);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Watch(1000);
        Assert.Equal((0, true), (GC.GetAllocatedBytesForCurrentThread() - before, monitor.IsViolated));

        void Watch(int steps)
        {
            for (int k = 0; k < steps; k++)
            {
                state.Stamp += Step + k % 7 * Step / 10;
                monitor.Observe(state);
                monitor.Describe(status);
                monitor.Observe(new StepReport { Command = command, Stamp = state.Stamp, Sent = true });
            }
        }
    }

    private static DisturbanceMonitor Watch(Rig rig)
    {
        var monitor = new DisturbanceMonitor(() => rig.Setup);
        rig.Stage.StateAccepted += monitor.Observe;
        rig.Stage.Stepped += monitor.Observe;
        return monitor;
    }

    private static DisturbanceStatus StatusOf(DisturbanceMonitor monitor)
    {
        var status = new DisturbanceStatus();
        monitor.Describe(status);
        return status;
    }

    /// <summary>Like the node <c>pendulum</c>, it takes one step between two states, however long that lasts.</summary>
    private sealed class Plant
    {
        private readonly Random _random;
        private readonly double[] _x = [0.3, 0.2];
        private long _count;
        private double _omegaNoise;

        public Plant(int seed, params string[] rules)
        {
            (_random, Rig) = (new Random(seed), new Rig(Pendulum, rules));
            Monitor = Watch(Rig);
        }

        public Rig Rig { get; }

        public DisturbanceMonitor Monitor { get; }

        public DisturbanceStatus Status => StatusOf(Monitor);

        public double[] StdDev { get; } = [0.001, 0.003];

        public string Law { get; init; } = "gaussian";

        public double Correlation { get; init; }

        public double Push { get; init; }

        public int LosesEvery { get; init; } = int.MaxValue;

        public Func<Random, long> Interval { get; init; } = _ => Step;

        public void Run(int steps)
        {
            for (int k = 0; k < steps; k++)
            {
                Rig.Reports.RemoveRange(0, Math.Max(Rig.Reports.Count - 1, 0));
                Rig.Published.Clear();
                if (++_count % LosesEvery != 0)
                {
                    Rig.Send(
                        "state",
                        new State { Header = { Stamp = { Nanoseconds = Rig.Now } }, Values = { _x[0], _x[1] } });
                    Rig.Nominal(PendulumController.Law([1, 1], _x), Rig.Now);
                }

                Rig.Setup.Model.Advance(_x, Rig.Last.Command, _x);
                _x[0] += StdDev[0] * StandardNoise.Draw(Law, _random);
                _omegaNoise *= Correlation;
                _omegaNoise += Math.Sqrt(1 - Correlation * Correlation) * StandardNoise.Draw(Law, _random);
                _x[1] += StdDev[1] * _omegaNoise + Push;
                Rig.Now += Interval(_random);
            }
        }
    }
}
