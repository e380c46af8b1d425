using OxyPlot;
using RiskCbf.Cli.Plots;
using RiskCbf.MobileBase;
using RiskCbf.Recordings.Csv;
using RiskCbf.Ros;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Parameters;
using RiskCbf.Simulation.MobileBase;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Robots.MobileBase;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Demo.MobileBase;

/// <summary>
/// Two simulated bases in copies of one room, each with a reckless driver. One of them has the filter.
/// </summary>
internal sealed class MobileBaseDemo(Config config, DemoGraph graph, Terminal terminal)
{
    private const string Unfiltered = "/unfiltered";

    private readonly MobileBaseModel _model = (MobileBaseModel)config.Setup.Model;
    private readonly Track _filtered = new(graph.Recorder, SimulatedBaseNames.TruthTopic);
    private readonly Track _unfiltered = new(graph.Recorder, $"{Unfiltered[1..]}/{SimulatedBaseNames.TruthTopic}");
    private readonly List<StepStatus> _statuses = [];
    private bool _filterIsReady;

    public static void Run(DemoRequest request)
    {
        if (request.Noise is not null || request.Fast)
        {
            throw new InputException("--noise and --fast are for the pendulum; the base runs in real time");
        }

        var demo = new MobileBaseDemo(request.Config, request.Graph, request.Terminal);
        Room room = demo.Record(request.Folder);
        demo.WriteResults(request, room);
    }

    /// <summary>Runs the nodes, and returns their room.</summary>
    private Room Record(string folder)
    {
        List<(string Name, object Value)> plant = [];
        var (settings, seed, seconds) = config.Section(SimulatedBaseNames.NodeName, reader =>
        {
            var read = SimulatedBaseParameters.Read(reader);
            plant.AddRange(reader.Settings.Where(each => each.Value is not null).Select(
                each => (each.Declaration.Name, each.Value!)));
            return read;
        });
        Directory.CreateDirectory(folder);
        graph.Recorder.CreateSubscription<FilterStatus>(
            $"{FilterSetup.NodeName}/status", Record, DemoGraph.KeepEverything);

        terminal.Say($"Running simulated_base, reckless_driver and safety_filter over DDS for {seconds} s.");
        StartFilter();

        // The robot has the shape that the filter is told of. Later rules win.
        Parameter[] shape =
        [
            MobileBaseParameters.Radius, MobileBaseParameters.RobotRadius,
            MobileBaseParameters.Corners, MobileBaseParameters.Padding, MobileBaseParameters.MinTurningRadius,
        ];
        plant.AddRange(config.InForce().Where(each => shape.Any(parameter => parameter.Name == each.Name)));
        bool hasCamera = settings.HasCamera || config.Setup.Options.SafeSets.Any(set => set is PointCloudSet);
        plant.Add((SimulatedBaseParameters.Camera.Name, hasCamera));
        graph.Start(SimulatedBaseNames.NodeName, "", plant);
        graph.Start(SimulatedBaseNames.NodeName, Unfiltered, plant);
        graph.RecordUntil("starting", () => _filterIsReady);

        Parameter[] driving =
            [SimulatedBaseParameters.Scene, SimulatedBaseParameters.Seed, MobileBaseParameters.DriveKind];
        var driver =
            plant.Concat(config.InForce()).Where(each => driving.Any(parameter => parameter.Name == each.Name));
        graph.Start(SimulatedBaseNames.DriverNodeName, "", driver);
        graph.Start(
            SimulatedBaseNames.DriverNodeName, Unfiltered, driver,
            $"{SimulatedBaseNames.DriverTopic}:={SimulatedBaseNames.CommandTopic}");
        graph.RecordUntilDone("running", () => Math.Min(_filtered.Seconds, _unfiltered.Seconds) / seconds);
        return (settings with { Body = Solid.Of(_model.Footprint), HasCamera = hasCamera }).RoomFor(seed);
    }

    private void Record(FilterStatus status)
    {
        _filterIsReady |= !double.IsNaN(status.MinH);
        if (_filtered.Count > 0)
        {
            _statuses.Add((StepStatus)status.Status);
        }
    }

    private void WriteResults(DemoRequest request, Room room)
    {
        string table = Path.Combine(request.Folder, "paths.csv");
        string picture = Path.Combine(request.Folder, "room.svg");
        WriteTable(table);
        File.WriteAllText(picture, Draw(room).ToSvg(760, room.People.Count > 0 ? 480 : 640));
        PrintOutcome("With the filter:", _filtered[^1]);
        PrintOutcome("Without the filter:", _unfiltered[^1]);
        request.PrintStatuses(_statuses);
        terminal.Output.WriteLine($"Wrote {table} and {picture}");
    }

    private void PrintOutcome(string name, Sample last) => terminal.Output.WriteLine(
        $"{name,-19} {last.Contacts} contacts in {last.Distance:F1} m, least gap {last.LeastGap:F3} m");

    /// <summary>With the user's settings, but the simulator's topics, types, frames and sensors.</summary>
    private void StartFilter()
    {
        IReadOnlyList<SafeSet> sets = config.Setup.Options.SafeSets;
        SafeSet[] served = [.. SimulatedSensors.Served(sets)];
        string[] wiring =
        [
            "use_sim_time", FilterParameters.Autostart.Name, FilterParameters.SafeSets.Name,
            TopicParameters.NominalMessage.Name, TopicParameters.CommandMessage.Name,
            MobileBaseParameters.BaseFrame.Name, MobileBaseParameters.FootprintTopic.Name,
            .. served.SelectMany(set =>
                new[] { ScanParameters.Topic.Under(set.Name).Name, ScanParameters.Pose.Under(set.Name).Name }),
        ];
        bool IsKept(string name) => !wiring.Contains(name)
            && !sets.Except(served).Any(set => name.StartsWith($"{set.Name}.", StringComparison.Ordinal));
        string[] servedNames = [.. served.Select(set => set.Name)];
        graph.Start(
            FilterSetup.NodeName,
            "",
            config.InForce().Where(each => IsKept(each.Name)).Append((FilterParameters.SafeSets.Name, servedNames)),
            $"{TopicNames.State}:={SimulatedBaseNames.OdometryTopic}",
            $"{TopicNames.Nominal}:={SimulatedBaseNames.DriverTopic}",
            $"{TopicNames.Command}:={SimulatedBaseNames.CommandTopic}");
    }

    private void WriteTable(string path)
    {
        using var file = new StreamWriter(path);
        using var table = new CsvOutput(file);
        table.WriteRow("run", "t", "x", "y", "yaw", "contacts");
        foreach (var (name, track) in new[] { ("filtered", _filtered), ("unfiltered", _unfiltered) })
        {
            foreach (Sample sample in track)
            {
                table.Write(name);
                table.Write(
                    [Math.Round(sample.Time, 3), sample.Pose.X, sample.Pose.Y, sample.Pose.Yaw, sample.Contacts]);
                table.EndRow();
            }
        }
    }

    private PlotModel Draw(Room room) => RoomPicture.Create(
        $"A reckless driver under {Path.GetFileName(config.Paths[^1])}",
        RoomPlan.Of(room, _model.Footprint),
        [.. Contacts(_filtered), .. Contacts(_unfiltered)],
        [
            .. room.People.Select(
                (person, index) => new Curve(index == 0 ? "people" : "", Way(person), OxyColors.Purple)),
            new Curve($"without the filter: {_unfiltered[^1].Contacts} contacts", _unfiltered.Path, Charts.Unfiltered),
            new Curve($"with the filter: {_filtered[^1].Contacts} contacts", _filtered.Path, Charts.Filtered),
        ]);

    /// <summary>A person's outline where they start, and the line that they walk. NaN parts the two.</summary>
    private static List<(double, double)> Way(Person person) =>
        [.. RoomPlan.Outline(person.After(0)), (double.NaN, double.NaN), person.From, person.To];

    private IEnumerable<Contact> Contacts(Track track)
    {
        foreach (var (before, after) in track.Zip(track.Skip(1)))
        {
            if (after.Contacts > before.Contacts)
            {
                Pose2 pose = after.Pose;
                var outline = _model.Footprint.Outline().Select(point => pose.Place(point.X, point.Y));
                yield return new Contact(pose.X, pose.Y, [.. outline]);
            }
        }
    }

    private sealed record Sample(double Time, Pose2 Pose, double Distance, double Contacts, double LeastGap);

    /// <summary>A base's true course, from the moment when its driver first speaks.</summary>
    private sealed class Track : List<Sample>
    {
        private long? _start;

        public Track(Node recorder, string topic) =>
            recorder.CreateSubscription<State>(topic, Record, DemoGraph.KeepEverything);

        public double Seconds => Count == 0 ? 0 : this[^1].Time;

        public List<(double, double)> Path => ConvertAll(sample => (sample.Pose.X, sample.Pose.Y));

        private void Record(State truth)
        {
            long stamp = truth.Header.Stamp.Nanoseconds;
            if (truth.Values.Span is [var x, var y, var yaw, var distance, var contacts, var gap]
                && (distance > 0 || yaw != 0))
            {
                _start ??= stamp;
                Add(new((stamp - _start.Value) / 1e9, new(x, y, yaw), distance, contacts, gap));
            }
        }
    }
}
