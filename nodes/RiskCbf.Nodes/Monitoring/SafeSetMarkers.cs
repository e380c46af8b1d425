using RiskCbf.Nodes.Filter;
using RiskCbf.Nodes.Setup;

namespace RiskCbf.Nodes.Monitoring;

/// <summary>Adds a marker to the message, for the caller to fill with points.</summary>
internal delegate Marker MarkerFactory(string name, int type, double size, (float R, float G, float B) color);

/// <summary>Draws the safe set and the state for RViz, while someone listens. For the background thread.</summary>
internal sealed class SafeSetMarkers(Node node, Func<FilterSetup> current, Telemetry telemetry, Guard guard)
{
    public static readonly TimeSpan Period = TimeSpan.FromMilliseconds(100);

    private readonly Publisher<MarkerArray> _publisher =
        node.CreatePublisher<MarkerArray>("~/markers", Qos.Reliable(1));
    private readonly MarkerArray _message = new();
    private (FilterSetup Setup, SafeRegion Region)? _drawn;

    public void Publish()
    {
        if (_publisher.SubscriberCount > 0)
        {
            Draw(current());
            _publisher.Publish(_message);
        }
    }

    private void Draw(FilterSetup setup)
    {
        _drawn = _drawn?.Setup == setup ? _drawn : (setup, new SafeRegion(setup.Options));
        double[]? state = telemetry.State();
        double size = (setup.Markers.Window.Right - setup.Markers.Window.Left) / 200;
        _message.Markers.Clear();

        Marker boundary = Begin(setup, "safe_set", Marker.LINE_LIST, size, (0.1f, 0.6f, 0.9f));
        double[] through = state ?? new double[setup.Model.Model.StateCount];
        foreach (var outline in _drawn.Value.Region.Outlines(setup.Markers.Window, through, 64))
        {
            for (int i = 0; i < 2 * outline.Length; i++)
            {
                Point point = boundary.Points.Add();
                (point.X, point.Y) = outline[(i + 1) / 2 % outline.Length];
            }
        }

        Marker dot = Begin(setup, "state", Marker.SPHERE, 5 * size, telemetry.Status switch
        {
            StepStatus.Unchanged => (0.1f, 0.7f, 0.2f),
            StepStatus.Corrected => (1f, 0.6f, 0f),
            _ => (0.9f, 0.1f, 0.1f),
        });
        dot.Action = state is null ? Marker.DELETE : Marker.ADD;
        (dot.Pose.Position.X, dot.Pose.Position.Y) = (through[0], through.ElementAtOrDefault(1));
        guard.Draw((name, type, width, color) => Begin(setup, name, type, width, color));
    }

    private Marker Begin(FilterSetup setup, string name, int type, double size, (float R, float G, float B) color)
    {
        Marker marker = _message.Markers.Add();
        (marker.Header.FrameId, marker.Header.Stamp.Nanoseconds) = (setup.Markers.Frame, node.Clock.Now);
        (marker.Ns, marker.Type) = (name, type);
        (marker.Scale.X, marker.Scale.Y, marker.Scale.Z) = (size, size, size);
        (marker.Color.R, marker.Color.G, marker.Color.B, marker.Color.A) = (color.R, color.G, color.B, 1);
        return marker;
    }
}
