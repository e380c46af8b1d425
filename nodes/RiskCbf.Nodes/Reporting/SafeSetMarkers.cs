using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Regions;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Setup;
using Color = (float R, float G, float B);

namespace RiskCbf.Nodes.Reporting;

/// <summary>
/// Draws the safe set and the state for RViz, while someone listens. It runs on the background thread, but allocates
/// only after a change of the parameters, since a collection would pause the control thread too.
/// </summary>
internal sealed class SafeSetMarkers(Node node, Func<FilterSetup> current, Telemetry telemetry, IRobotMemory memory)
{
    public static readonly TimeSpan Period = TimeSpan.FromMilliseconds(100);

    private const int GridCells = 64;
    private const double LinesPerWindow = 200;

    private static readonly Color Blue = (0.1f, 0.6f, 0.9f);
    private static readonly Color Green = (0.1f, 0.7f, 0.2f);
    private static readonly Color Orange = (1f, 0.6f, 0f);
    private static readonly Color Red = (0.9f, 0.1f, 0.1f);

    private readonly Publisher<MarkerArray> _publisher =
        node.CreatePublisher<MarkerArray>(TopicNames.Markers, Qos.Reliable(1));

    private readonly MarkerArray _message = new();
    private readonly double[] _state = new double[current().Model.StateCount];
    private FilterSetup _setup = current();
    private SafeBoundary? _boundary;
    private MarkerFactory? _addMarker;

    private double LineWidth => (_setup.Markers.Window.Right - _setup.Markers.Window.Left) / LinesPerWindow;

    public void Publish()
    {
        if (_publisher.SubscriberCount == 0)
        {
            return;
        }

        FilterSetup setup = current();
        if (_boundary is null || !ReferenceEquals(setup, _setup))
        {
            _setup = setup;
            _boundary = new SafeBoundary(setup.Options, setup.Markers.Window, GridCells);
        }

        bool hasState = telemetry.TryCopyState(_state);
        _message.Markers.Clear();
        DrawBoundary(_boundary);
        DrawState(hasState);
        _addMarker ??= AddMarker;
        memory.Draw(_addMarker);
        _publisher.Publish(_message);
    }

    private void DrawBoundary(SafeBoundary boundary)
    {
        Marker lines = AddMarker("safe_set", Marker.LINE_LIST, LineWidth, Blue);
        foreach (var segment in boundary.Segments(_state))
        {
            Point from = lines.Points.Add();
            (from.X, from.Y) = segment.From;
            Point to = lines.Points.Add();
            (to.X, to.Y) = segment.To;
        }
    }

    private void DrawState(bool hasState)
    {
        Color color = telemetry.Status switch
        {
            StepStatus.Unchanged => Green,
            StepStatus.Corrected => Orange,
            _ => Red,
        };
        Marker dot = AddMarker("state", Marker.SPHERE, 5 * LineWidth, color);
        dot.Action = hasState ? Marker.ADD : Marker.DELETE;
        dot.Pose.Position.X = _state[0];
        dot.Pose.Position.Y = _state.Length > 1 ? _state[1] : 0;
    }

    private Marker AddMarker(string name, int type, double size, Color color)
    {
        Marker marker = _message.Markers.Add();
        marker.Header.FrameId = _setup.Markers.Frame;
        marker.Header.Stamp.Nanoseconds = node.Clock.Now;
        marker.Ns = name;
        marker.Type = type;
        marker.Scale.X = size;
        marker.Scale.Y = size;
        marker.Scale.Z = size;
        (marker.Color.R, marker.Color.G, marker.Color.B) = color;
        marker.Color.A = 1;
        return marker;
    }
}
