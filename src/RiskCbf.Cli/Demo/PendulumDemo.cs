using RiskCbf.Cli.Plots;
using RiskCbf.Recordings.Bags;
using RiskCbf.Recordings.Csv;
using RiskCbf.Ros;
using RiskCbf.Ros.Messages;
using RiskCbf.Simulation.Pendulum;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Regions;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Demo;

/// <summary>
/// The paper's experiment on real nodes in lockstep. A second pendulum, with the same noise and no filter, runs
/// beside it.
/// </summary>
internal sealed class PendulumDemo(Config config, DemoGraph graph, Terminal terminal)
{
    private const double PapersSeconds = 8;
    private static readonly Qos Everything = Qos.Reliable(10_000);

    private readonly Track _filtered = new(graph.Recorder, "state");
    private readonly Track _unfiltered = new(graph.Recorder, "unfiltered/state");
    private readonly Dictionary<long, FilterStatus> _answers = [];

    public void Run(string folder, string? noise, bool fast)
    {
        PendulumSettings plant = config.Section(PendulumSettings.NodeName, reader => new PendulumSettings(reader));
        double[] gains = config.Section(PendulumController.NodeName, PendulumController.ReadGains);
        double dt = config.Setup.Dt, seconds = plant.Duration > 0 ? plant.Duration : PapersSeconds;
        int steps = (int)Math.Max(Math.Round(seconds / dt), 1);
        Directory.CreateDirectory(folder);
        graph.Recorder.CreateSubscription<FilterStatus>($"{FilterSetup.NodeName}/status", Record, Everything);

        terminal.Say($"Running pendulum, nominal_controller and safety_filter over DDS for {seconds} s.");
        graph.Start(FilterSetup.NodeName, "", config.InForce().Where(each => each.Name != "use_sim_time"));
        foreach (string group in new[] { "", "/unfiltered" })
        {
            graph.Start(PendulumSettings.NodeName, group, [
                (PendulumSettings.StepLength.Name, dt),
                (PendulumSettings.Start.Name, plant.InitialState),
                (PendulumSettings.NoiseLaw.Name, noise ?? plant.Law),
                (PendulumSettings.NoiseStdDev.Name, plant.StdDev),
                (PendulumSettings.NoiseSeed.Name, (long)plant.Seed),
                (PendulumSettings.InLockstep.Name, true),
                (PendulumSettings.TimeFactor.Name, fast ? double.PositiveInfinity : plant.Speed),
            ]);
        }

        // The pendulums wait for their controllers, so those start only once the recorder hears everyone.
        graph.RecordUntilDone(
            "starting", () => _filtered.Count > 0 && _unfiltered.Count > 0 && _answers.Count > 0 ? 1 : 0);
        (string, object)[] law = [(PendulumController.Gains.Name, gains)];
        graph.Start(PendulumController.NodeName, "", law);
        graph.Start(PendulumController.NodeName, "/unfiltered", law, "nominal_command:=command");
        graph.RecordUntilDone("running", () => Math.Min(_filtered.Count, _unfiltered.Count) / (steps + 1.0));
        graph.RecordUntilDone(
            "finishing", () => Enumerable.Range(0, steps).All(step => Answer(step) is not null) ? 1 : 0);

        FilterStatus[] statuses = [.. Enumerable.Range(0, steps).Select(step => Answer(step)!)];
        WriteTable(Path.Combine(folder, "run.csv"), statuses);
        WriteBag(Path.Combine(folder, "run.mcap"), statuses);
        File.WriteAllText(Path.Combine(folder, "phase.svg"), PhasePortrait.Create(
            $"The pendulum under {Path.GetFileName(config.Paths[^1])}",
            config.Setup.Options,
            plant.InitialState,
            new Curve("without the filter", _unfiltered.Path(steps), Charts.Unfiltered),
            new Curve("with the filter", _filtered.Path(steps), Charts.Filtered)).ToSvg());
        Summarise(statuses, folder);
    }

    private void Record(FilterStatus status)
    {
        // Whatever the filter says unasked goes under a key that no state has.
        var copy = _answers[status.Unprompted ? 0 : status.Header.Stamp.Nanoseconds] = new FilterStatus();
        copy.CopyFrom(status);
    }

    private FilterStatus? Answer(int step) =>
        _filtered[step].Stamps.Select(_answers.GetValueOrDefault).FirstOrDefault(answer => answer is not null);

    private void WriteTable(string path, FilterStatus[] statuses)
    {
        using var file = new StreamWriter(path);
        using var table = new CsvOutput(file);
        table.WriteRow("t", "x0", "x1", "u_nom0", "u0", "status", "h");
        foreach (var (step, status) in statuses.Index())
        {
            table.Write(
                [
                    Math.Round(step * config.Setup.Dt, 9),
                    .. _filtered[step].Values,
                    status.Nominal[0],
                    status.Command[0],
                ]);
            table.Write(((StepStatus)status.Status).Name());
            table.Write(status.MinH);
            table.EndRow();
        }
    }

    /// <summary>Lockstep has no pace of its own, so the messages are given the times of a real run.</summary>
    private void WriteBag(string path, FilterStatus[] statuses)
    {
        using var bag = new BagWriter(path, replace: true);
        var (state, command) = (new State(), new Command());
        foreach (var (step, status) in statuses.Index())
        {
            long time = Nanoseconds.FromSeconds(1) + step * config.Setup.Topics.Period;
            state.Header.Stamp.Nanoseconds = command.Header.Stamp.Nanoseconds = time;
            state.Values.Set(_filtered[step].Values);
            bag.Write($"/{TopicNames.State}", time, state);
            command.Values.Set(status.Nominal.Span);
            bag.Write($"/{TopicNames.Nominal}", time, command);
            command.Values.Set(status.Command.Span);
            bag.Write($"/{TopicNames.Command}", time, command);
        }

        bag.Complete();
    }

    private void Summarise(FilterStatus[] statuses, string folder)
    {
        var region = new SafeRegion(config.Setup.Options);
        foreach (var (name, track) in new[] { ("With the filter:", _filtered), ("Without the filter:", _unfiltered) })
        {
            double[] h = [.. track.Take(statuses.Length).Select(state => region.MinH(state.Values))];
            int outside = h.Count(value => value < -1e-9);
            terminal.Output.WriteLine($"{name,-19} least h {h.Min(),8:F5}, "
                + (outside == 0 ? "always inside the safe set" : $"outside the safe set in {outside} steps"));
        }

        var counts = statuses.CountBy(status => (StepStatus)status.Status).OrderBy(count => count.Key);
        terminal.Output.WriteLine(
            $"{statuses.Length} steps: {string.Join(", ", counts.Select(c => $"{c.Value} {c.Key.Name()}"))}");
        terminal.Output.WriteLine($"Wrote {Path.Combine(folder, "run.csv")}, {Path.Combine(folder, "phase.svg")} "
            + $"and {Path.Combine(folder, "run.mcap")}");
    }

    /// <summary>A pendulum's states, one for each step, with the stamps under which each was sent.</summary>
    private sealed class Track : List<(double[] Values, List<long> Stamps)>
    {
        public Track(Node recorder, string topic) => recorder.CreateSubscription<State>(topic, Record, Everything);

        public List<(double, double)> Path(int steps) =>
            [.. this.Take(steps).Select(state => (state.Values[0], state.Values[1]))];

        private void Record(State state)
        {
            long stamp = state.Header.Stamp.Nanoseconds;
            bool resent = Count > 0 && state.Values.SequenceEqual(this[^1].Values)
                && stamp - this[^1].Stamps[^1] > PendulumSettings.ResendAfter / 2;
            if (!resent)
            {
                Add(([.. state.Values], []));
            }

            this[^1].Stamps.Add(stamp);
        }
    }
}
