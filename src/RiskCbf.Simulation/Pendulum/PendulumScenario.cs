using RiskCbf.Simulation.Runs;

namespace RiskCbf.Simulation.Pendulum;

/// <summary>The pendulum takes its start, controller and duration from the files, unless they are given.</summary>
internal static class PendulumScenario
{
    public static Scenario Create(ScenarioRequest request)
    {
        PendulumSettings plant = request.Section(PendulumSettings.NodeName, reader => new PendulumSettings(reader));
        double[] gains = request.Section(PendulumController.NodeName, PendulumController.ReadGains);
        double? duration = plant.Duration > 0 ? plant.Duration : null;
        return ModelScenario.Create(request with
        {
            Start = request.Start ?? plant.InitialState,
            Seconds = request.Seconds ?? duration,
            Controller = request.Controller ?? Control,
        });

        void Control(ReadOnlySpan<double> state, double time, Span<double> nominal) =>
            nominal[0] = PendulumController.Law(gains, state);
    }
}
