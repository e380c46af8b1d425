using System.Diagnostics;
using RiskCbf.Recordings.Csv;
using RiskCbf.Ros;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Messages;
using RiskCbf.Simulation.Arm;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Robots.Arm;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Cli.Demo.Arm;

/// <summary>
/// A reckless operator drives a simulated arm at each of its collision sets: once through the node
/// <c>safety_filter</c>, and once without it. The arm waits for each command, and follows it after
/// <c>model.delay</c>, as the filter expects.
/// </summary>
internal sealed class ArmDemo
{
    private const int Seed = 1;

    private readonly DemoRequest _request;
    private readonly FilterSetup _setup;
    private readonly ArmRobot _robot;
    private readonly ArmProbe _probe;
    private readonly RecklessOperator _operator;
    private readonly Publisher<JointState> _states;
    private readonly Publisher<Float64MultiArray> _nominals;
    private readonly double[] _home;
    private readonly double[] _command;
    private readonly List<StepStatus> _statuses = [];
    private bool _hasAnswer;
    private bool _filterIsReady;

    private ArmDemo(DemoRequest request, ArmRobot robot)
    {
        _request = request;
        _setup = request.Config.Setup;
        _robot = robot;
        _probe = new ArmProbe(robot);
        var random = new Random(Seed);
        _home = _probe.DrawFreePosition(random);
        _operator = new RecklessOperator(robot, _probe, _home, random);
        _command = new double[_home.Length];
        Node node = request.Graph.Recorder;
        _states = node.CreatePublisher<JointState>(TopicNames.State);
        _nominals = node.CreatePublisher<Float64MultiArray>(TopicNames.Nominal);
        node.CreateSubscription<Float64MultiArray>(TopicNames.Command, TakeCommand, DemoGraph.KeepEverything);
        node.CreateSubscription<FilterStatus>($"{FilterSetup.NodeName}/status", TakeStatus, DemoGraph.KeepEverything);
    }

    private double Seconds => _operator.Moves[^1].End;

    public static void Run(DemoRequest request)
    {
        if (request.Noise is not null || request.Fast)
        {
            throw new InputException("--noise and --fast are for the pendulum; the arm runs in real time");
        }

        request.Config.RequireFilter();
        if (request.Config.Setup.Robot is not ArmRobot { Arm.Geometry: not null } robot)
        {
            throw new InputException("the demo needs an arm with a set of the type self_collision, obstacle or "
                + "workspace; 'risk-cbf simulate' runs any model");
        }

        Directory.CreateDirectory(request.Folder);
        var demo = new ArmDemo(request, robot);
        demo.StartFilter();
        ArmTrack filtered = demo.Drive(demo.AskFilter);
        request.Terminal.EndProgress();
        ArmTrack unfiltered = demo.Drive(demo.PassOn);
        demo.WriteResults(filtered, unfiltered);
    }

    private void TakeCommand(Float64MultiArray command)
    {
        command.Data.Span.CopyTo(_command);
        _hasAnswer = true;
    }

    private void TakeStatus(FilterStatus status)
    {
        _filterIsReady |= !status.Unprompted;
        if (_filterIsReady)
        {
            _statuses.Add((StepStatus)status.Status);
        }
    }

    /// <summary>With the user's settings, but the demo's own types of messages.</summary>
    private void StartFilter()
    {
        string[] wiring =
        [
            "use_sim_time", FilterParameters.Autostart.Name, TopicParameters.StateMessage.Name,
            TopicParameters.StateInterfaces.Name, TopicParameters.NominalMessage.Name,
            TopicParameters.CommandMessage.Name,
        ];
        _request.Terminal.Say($"Driving an arm through safety_filter over DDS for {Seconds:F0} s.");
        _request.Graph.Start(
            FilterSetup.NodeName,
            "",
            _request.Config.InForce()
                .Where(each => !wiring.Contains(each.Name))
                .Select(each => (each.Name, WithFullPaths(each.Name, each.Value))));

        var stay = new double[_home.Length];
        RecklessOperator.HeadFor(_robot, _home, _home, settling: 0, stay);
        _request.Graph.RecordUntil("starting", () =>
        {
            Publish(_home, stay);
            return _filterIsReady && _hasAnswer;
        });
    }

    /// <summary>The node gets values and no files, so it cannot know what a path was relative to.</summary>
    private object WithFullPaths(string name, object value) => value switch
    {
        string path when name.EndsWith("file", StringComparison.Ordinal) => FullPath(path),
        string[] paths when name == ArmParameters.PackagePaths.Name => paths.Select(FullPath).ToArray(),
        _ => value,
    };

    private string FullPath(string path) => _request.Config.Paths.Reverse()
        .Select(file => Path.Combine(Path.GetDirectoryName(Path.GetFullPath(file))!, path))
        .Prepend(path)
        .FirstOrDefault(Path.Exists, path);

    private ArmTrack Drive(Action<double[], double[], double> getCommand)
    {
        var track = new ArmTrack();
        double[] position = _home;
        var nominal = new double[position.Length];
        var delayLine = ArmScenario.CreateDelayLine(_robot, _home);
        for (int step = 0; step * _setup.Dt < Seconds; step++)
        {
            double time = step * _setup.Dt;
            track.Add(new ArmSample(time, position, _probe.Distance(position)));
            _operator.Command(position, time, nominal);
            getCommand(position, nominal, time);
            var next = new double[position.Length];
            double[] applied = [.. _command];
            delayLine.Delay(applied);
            _setup.Model.Advance(position, applied, next);
            position = next;
        }

        return track;
    }

    private void PassOn(double[] position, double[] nominal, double time) =>
        _setup.InputLimits.Clamp(nominal, _command);

    private void AskFilter(double[] position, double[] nominal, double time)
    {
        var elapsed = Stopwatch.StartNew();
        _hasAnswer = false;
        Publish(position, nominal);
        while (!_hasAnswer || elapsed.Elapsed.TotalSeconds < _setup.Dt)
        {
            double left = _hasAnswer ? _setup.Dt - elapsed.Elapsed.TotalSeconds : _setup.Dt;
            _request.Graph.Spin(TimeSpan.FromSeconds(Math.Max(left, 0)), elapsed.Elapsed);
        }

        _request.Terminal.Progress("running", time / Seconds);
    }

    private void Publish(double[] position, double[] nominal)
    {
        var state = new JointState { Header = { Stamp = { Nanoseconds = _request.Graph.Recorder.Clock.Now } } };
        state.Name.Set(_robot.Arm.Joints);
        state.Position.Set(position);
        _states.Publish(state);
        var command = new Float64MultiArray();
        command.Data.Set(nominal);
        _nominals.Publish(command);
    }

    private void WriteResults(ArmTrack filtered, ArmTrack unfiltered)
    {
        string table = Path.Combine(_request.Folder, "joints.csv");
        string poses = Path.Combine(_request.Folder, "arm.svg");
        string distances = Path.Combine(_request.Folder, "distance.svg");
        WriteTable(table, filtered, unfiltered);
        File.WriteAllText(poses, ArmPictures.Poses(_robot, _operator.Moves, filtered, unfiltered));
        File.WriteAllText(distances, ArmPictures.Distances(filtered, unfiltered));

        TextWriter output = _request.Terminal.Output;
        output.WriteLine($"With the filter:    {filtered.Outcome}");
        output.WriteLine($"Without the filter: {unfiltered.Outcome}");
        _request.PrintStatuses(_statuses);
        output.WriteLine($"Wrote {table}, {poses} and {distances}");
    }

    private void WriteTable(string path, ArmTrack filtered, ArmTrack unfiltered)
    {
        using var file = new StreamWriter(path);
        using var table = new CsvOutput(file);
        table.WriteRow(["run", "t", .. _robot.Arm.Joints, "distance"]);
        foreach (var (name, track) in new[] { ("filtered", filtered), ("unfiltered", unfiltered) })
        {
            foreach (ArmSample sample in track)
            {
                table.Write(name);
                table.Write([Math.Round(sample.Time, 6), .. sample.Position, sample.Distance]);
                table.EndRow();
            }
        }
    }
}
