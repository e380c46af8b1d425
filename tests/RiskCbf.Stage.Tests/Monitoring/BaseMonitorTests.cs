using RiskCbf.Ros.Parameters;
using RiskCbf.Simulation.MobileBase;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Monitoring;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Stage.Tests.Monitoring;

public class BaseMonitorTests
{
    [Theory]
    [InlineData(0.1, false)]
    [InlineData(0.5, true)]
    public void The_monitor_warns_of_more_slip_than_configured_and_not_of_braking(double slip, bool warns)
    {
        string path = Repository.PathOf("config/mobile_base.yaml");
        var setup = FilterSetup.Read(new(ParameterSources.Load(path).For(FilterSetup.NodeName)));
        var monitor = new DisturbanceMonitor(() => setup);
        BaseExperiment shipped = BaseExperiment.Load(path);
        var truth = shipped.Truth with { Slip = slip, SlipLaw = "gaussian", OdometrySeesSlip = true };
        var room = Room.Cluttered(1);
        Trial trial = (shipped with { Truth = truth }).Start(room, 1, new RecklessDriver(room, 1).Command);
        var state = new StateSample(3);
        while (trial.Steps < 600)
        {
            (state.Values[0], state.Values[1], state.Values[2]) = trial.Simulation.OdometryPose;
            state.Stamp = Nanoseconds.FromSeconds(100 + trial.Simulation.Time);
            monitor.Observe(state);
            trial.Step();
            double[] command = [trial.Command.X, trial.Command.Yaw];
            monitor.Observe(new StepReport { Command = command, Stamp = state.Stamp, Sent = true });
        }

        Assert.Equal(warns, monitor.Alarms > 0);
    }
}
