using OxyPlot;
using RiskCbf.Cli.Plots;
using RiskCbf.Recordings.Bags;
using RiskCbf.Recordings.Csv;
using RiskCbf.Ros.Messages;
using RiskCbf.Simulation.Pendulum;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Regions;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Demo.Pendulum;

/// <summary>
/// The paper's experiment on real nodes in lockstep. A second pendulum, with the same noise and no filter, runs
/// beside it.
/// </summary>
internal sealed class PendulumDemo(DemoRequest request)
{
    private const double PapersSeconds = 8;
    private const string Unfiltered = "/unfiltered";

    private readonly Config _config = request.Config;
    private readonly DemoGraph _graph = request.Graph;
    private readonly PendulumTrack _filtered = new(request.Graph.Recorder, "state");
    private readonly PendulumTrack _unfiltered = new(request.Graph.Recorder, "unfiltered/state");

    // The filter's answers, by the stamp of their state.
    private readonly Dictionary<long, FilterStatus> _answers = [];
    private bool _filterIsUp;

    public static void Run(DemoRequest request) => new PendulumDemo(request).Run();

    private void Run()
    {
        PendulumSettings plant = _config.Section(PendulumSettings.NodeName, reader => new PendulumSettings(reader));
        double[] gains = _config.Section(PendulumController.NodeName, PendulumController.ReadGains);
        double seconds = plant.Duration > 0 ? plant.Duration : PapersSeconds;
        int steps = (int)Math.Max(Math.Round(seconds / _config.Setup.Dt), 1);
        Directory.CreateDirectory(request.Folder);
        _graph.Recorder.CreateSubscription<FilterStatus>(
            $"{FilterSetup.NodeName}/status", Record, DemoGraph.KeepEverything);

        request.Terminal.Say($"Running pendulum, nominal_controller and safety_filter over DDS for {seconds} s.");
        _graph.Start(FilterSetup.NodeName, "", _config.InForce().Where(each => each.Name != "use_sim_time"));
        StartPendulum("", plant);
        StartPendulum(Unfiltered, plant);

        // The pendulums wait for their controllers, so those start only once the recorder hears everyone.
        _graph.RecordUntil("starting", () => _filtered.Count > 0 && _unfiltered.Count > 0 && _filterIsUp);
        (string, object)[] controller = [(PendulumController.Gains.Name, gains)];
        _graph.Start(PendulumController.NodeName, "", controller);
        _graph.Start(PendulumController.NodeName, Unfiltered, controller, "nominal_command:=command");
        _graph.RecordUntilDone("running", () => Math.Min(_filtered.Count, _unfiltered.Count) / (steps + 1.0));
        _graph.RecordUntil("finishing", () => Enumerable.Range(0, steps).All(step => Answer(step) is not null));

        WriteResults([.. Enumerable.Range(0, steps).Select(step => Answer(step)!)], plant.InitialState);
    }

    private void StartPendulum(string group, PendulumSettings plant) => _graph.Start(
        PendulumSettings.NodeName,
        group,
        [
            (PendulumSettings.StepLength.Name, _config.Setup.Dt),
            (PendulumSettings.Start.Name, plant.InitialState),
            (PendulumSettings.NoiseLaw.Name, request.Noise ?? plant.Law),
            (PendulumSettings.NoiseStdDev.Name, plant.StdDev),
            (PendulumSettings.NoiseSeed.Name, (long)plant.Seed),
            (PendulumSettings.InLockstep.Name, true),
            (PendulumSettings.TimeFactor.Name, request.Fast ? double.PositiveInfinity : plant.Speed),
        ]);

    private void Record(FilterStatus status)
    {
        _filterIsUp = true;
        if (!status.Unprompted)
        {
            var copy = new FilterStatus();
            copy.CopyFrom(status);
            _answers[status.Header.Stamp.Nanoseconds] = copy;
        }
    }

    private FilterStatus? Answer(int step) =>
        _filtered[step].Stamps.Select(_answers.GetValueOrDefault).FirstOrDefault(answer => answer is not null);

    private void WriteResults(FilterStatus[] statuses, double[] start)
    {
        string table = Path.Combine(request.Folder, "run.csv");
        string picture = Path.Combine(request.Folder, "phase.svg");
        string bag = Path.Combine(request.Folder, "run.mcap");
        WriteTable(table, statuses);
        WriteBag(bag, statuses);
        File.WriteAllText(picture, Draw(statuses.Length, start).ToSvg());

        PrintOutcome("With the filter:", _filtered, statuses.Length);
        PrintOutcome("Without the filter:", _unfiltered, statuses.Length);
        request.PrintStatuses([.. statuses.Select(status => (StepStatus)status.Status)]);
        request.Terminal.Output.WriteLine($"Wrote {table}, {picture} and {bag}");
    }

    private PlotModel Draw(int steps, double[] start) => PhasePortrait.Create(
        $"The pendulum under {Path.GetFileName(_config.Paths[^1])}",
        _config.Setup.Options,
        start,
        new Curve("without the filter", _unfiltered.Path(steps), Charts.Unfiltered),
        new Curve("with the filter", _filtered.Path(steps), Charts.Filtered));

    private void WriteTable(string path, FilterStatus[] statuses)
    {
        using var file = new StreamWriter(path);
        using var table = new CsvOutput(file);
        table.WriteRow("t", "x0", "x1", "u_nom0", "u0", "status", "h");
        foreach (var (step, status) in statuses.Index())
        {
            double time = Math.Round(step * _config.Setup.Dt, 9);
            table.Write([time, .. _filtered[step].Values, status.Nominal[0], status.Command[0]]);
            table.Write(((StepStatus)status.Status).Name());
            table.Write(status.MinH);
            table.EndRow();
        }
    }

    /// <summary>Lockstep has no pace of its own, so the messages are given the times of a real run.</summary>
    private void WriteBag(string path, FilterStatus[] statuses)
    {
        using var bag = new BagWriter(path, replace: true);
        var state = new State();
        var command = new Command();
        foreach (var (step, status) in statuses.Index())
        {
            long time = Nanoseconds.PerSecond + step * _config.Setup.Topics.Period;
            state.Header.Stamp.Nanoseconds = time;
            state.Values.Set(_filtered[step].Values);
            bag.Write($"/{TopicNames.State}", time, state);
            command.Header.Stamp.Nanoseconds = time;
            command.Values.Set(status.Nominal.Span);
            bag.Write($"/{TopicNames.Nominal}", time, command);
            command.Values.Set(status.Command.Span);
            bag.Write($"/{TopicNames.Command}", time, command);
        }

        bag.Complete();
    }

    private void PrintOutcome(string name, PendulumTrack track, int steps)
    {
        var region = new SafeRegion(_config.Setup.Options);
        double[] h = [.. track.Take(steps).Select(state => region.MinH(state.Values))];
        int outside = h.Count(value => value < -1e-9);
        string verdict = outside == 0 ? "always inside the safe set" : $"outside the safe set in {outside} steps";
        request.Terminal.Output.WriteLine($"{name,-19} least h {h.Min(),8:F5}, {verdict}");
    }
}
