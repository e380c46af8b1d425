using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Regions;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Setup;
using Color = (float R, float G, float B);

namespace RiskCbf.Nodes.Reporting;

/// <summary>Draws the safe set and the state for RViz, while someone listens. For the background thread.</summary>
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
    private FilterSetup _setup = current();
    private SafeRegion? _region;

    private double LineWidth => (_setup.Markers.Window.Right - _setup.Markers.Window.Left) / LinesPerWindow;

    public void Publish()
    {
        if (_publisher.SubscriberCount == 0)
        {
            return;
        }

        FilterSetup setup = current();
        if (_region is null || !ReferenceEquals(setup, _setup))
        {
            _setup = setup;
            _region = new SafeRegion(setup.Options);
        }

        double[]? state = telemetry.State();
        _message.Markers.Clear();
        DrawBoundary(_region, state ?? new double[setup.Model.StateCount]);
        DrawState(state);
        memory.Draw(AddMarker);
        _publisher.Publish(_message);
    }

    private void DrawBoundary(SafeRegion region, double[] through)
    {
        Marker lines = AddMarker("safe_set", Marker.LINE_LIST, LineWidth, Blue);
        foreach (var outline in region.Outlines(_setup.Markers.Window, through, GridCells))
        {
            for (int i = 0; i < outline.Length; i++)
            {
                Point from = lines.Points.Add();
                (from.X, from.Y) = outline[i];
                Point to = lines.Points.Add();
                (to.X, to.Y) = outline[(i + 1) % outline.Length];
            }
        }
    }

    private void DrawState(double[]? state)
    {
        Color color = telemetry.Status switch
        {
            StepStatus.Unchanged => Green,
            StepStatus.Corrected => Orange,
            _ => Red,
        };
        Marker dot = AddMarker("state", Marker.SPHERE, 5 * LineWidth, color);
        dot.Action = state is null ? Marker.DELETE : Marker.ADD;
        dot.Pose.Position.X = state?[0] ?? 0;
        dot.Pose.Position.Y = state?.ElementAtOrDefault(1) ?? 0;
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
