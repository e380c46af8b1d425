using System.Buffers.Binary;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage.Robots;
using Point3 = (double X, double Y, double Z);

namespace RiskCbf.Cli.Reports.Scenes;

/// <summary>Takes the markers that a robot would show in RViz, so that a report knows no kind of robot.</summary>
internal sealed class SceneRecorder
{
    // More dots or segments than this in one marker are thinned evenly.
    private const int MostPoints = 1500;

    private readonly IRobotMemory _memory;
    private readonly MarkerArray _message = new();
    private readonly List<Point3> _points = [];
    private readonly Dictionary<(string Name, Stroke Stroke, (float, float, float) Color), Layer> _layers = [];

    /// <summary>Make it before the first step, since a robot records a step only once it is asked to draw.</summary>
    public SceneRecorder(IRobotMemory memory)
    {
        _memory = memory;
        Capture();
    }

    /// <summary>The scene of the step just made. It is empty if the robot draws nothing.</summary>
    public Shape[] Capture()
    {
        _message.Markers.Clear();
        _memory.Draw(AddMarker);
        if (_message.Markers.Count == 0)
        {
            return [];
        }

        List<Shape> shapes = [];
        foreach (Marker marker in _message.Markers.Where(marker => marker.Action == Marker.ADD))
        {
            _points.Clear();
            Stroke stroke = MarkerOutline.AddTo(_points, marker);
            if (_points.Count > 0)
            {
                shapes.Add(Pack(LayerOf(marker, stroke), Thinned(_points, stroke)));
            }
        }

        return [.. shapes];
    }

    private static List<Point3> Thinned(List<Point3> points, Stroke stroke)
    {
        if (points.Count <= MostPoints || stroke == Stroke.Line)
        {
            return points;
        }

        int stride = (points.Count + MostPoints - 1) / MostPoints;
        int together = stroke == Stroke.Segments ? 2 : 1;
        return [.. points.Where((_, i) => i / together % stride == 0)];
    }

    private static Shape Pack(Layer layer, List<Point3> points)
    {
        Point3 low = points[0];
        Point3 high = points[0];
        foreach (var (x, y, z) in points)
        {
            low = (Math.Min(low.X, x), Math.Min(low.Y, y), Math.Min(low.Z, z));
            high = (Math.Max(high.X, x), Math.Max(high.Y, y), Math.Max(high.Z, z));
        }

        bool isFlat = low.Z == 0 && high.Z == 0;
        double[] origin = isFlat ? [low.X, low.Y] : [low.X, low.Y, low.Z];
        double extent = Math.Max(Math.Max(high.X - low.X, high.Y - low.Y), high.Z - low.Z);
        double resolution = Math.Max(extent / ushort.MaxValue, 1e-6);
        var bytes = new byte[points.Count * origin.Length * sizeof(ushort)];
        Span<byte> rest = bytes;
        foreach (var (x, y, z) in points)
        {
            ReadOnlySpan<double> coordinates = [x, y, z];
            for (int axis = 0; axis < origin.Length; axis++)
            {
                double multiple = Math.Round((coordinates[axis] - origin[axis]) / resolution);
                BinaryPrimitives.WriteUInt16LittleEndian(rest, (ushort)multiple);
                rest = rest[sizeof(ushort)..];
            }
        }

        return new Shape(layer, origin, resolution, bytes);
    }

    private Layer LayerOf(Marker marker, Stroke stroke)
    {
        var color = marker.Color;
        var key = (marker.Ns, stroke, (color.R, color.G, color.B));
        if (!_layers.TryGetValue(key, out Layer? layer))
        {
            string css = $"rgb({255 * color.R:F0},{255 * color.G:F0},{255 * color.B:F0})";
            layer = new Layer(marker.Ns.Replace('_', ' '), stroke, css);
            _layers.Add(key, layer);
        }

        return layer;
    }

    private Marker AddMarker(string name, int type, double size, (float R, float G, float B) color)
    {
        Marker marker = _message.Markers.Add();
        marker.Ns = name;
        marker.Type = type;
        marker.Scale.X = size;
        marker.Scale.Y = size;
        marker.Scale.Z = size;
        (marker.Color.R, marker.Color.G, marker.Color.B) = color;
        return marker;
    }
}
