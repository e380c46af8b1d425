using RiskCbf.Ros;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Messages;
using RiskCbf.Simulation.Pendulum;

namespace RiskCbf.Cli.Demo.Pendulum;

/// <summary>A pendulum's states, one for each step, with the stamps under which each was sent.</summary>
internal sealed class PendulumTrack : List<(double[] Values, List<long> Stamps)>
{
    public PendulumTrack(Node recorder, string topic) =>
        recorder.CreateSubscription<State>(topic, Record, DemoGraph.KeepEverything);

    public List<(double, double)> Path(int steps) =>
        [.. this.Take(steps).Select(state => (state.Values[0], state.Values[1]))];

    private void Record(State state)
    {
        long stamp = state.Header.Stamp.Nanoseconds;
        bool isResent = Count > 0
            && state.Values.SequenceEqual(this[^1].Values)
            && stamp - this[^1].Stamps[^1] > PendulumSettings.ResendAfter / 2;
        if (!isResent)
        {
            Add(([.. state.Values], []));
        }

        this[^1].Stamps.Add(stamp);
    }
}
