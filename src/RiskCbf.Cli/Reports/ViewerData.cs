using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using RiskCbf.Cli.Reports.Scenes;
using RiskCbf.Cli.Reports.Timelines;

namespace RiskCbf.Cli.Reports;

/// <summary>
/// The JSON that Web/viewer.js draws. Columns of numbers are little-endian arrays in base64, which have a fixed size
/// and can hold NaN.
/// </summary>
internal static class ViewerData
{
    /// <summary>More plots than this of inputs, or of states, are not read. The CSV has every input.</summary>
    public const int MostPlots = 8;

    private const int MostSceneBytes = 3_500_000;

    // What a shape takes besides its points.
    private const int ShapeOverhead = 140;

    // The default encoder escapes '<', so no text can end the element that the JSON stands in.
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
    };

    /// <param name="model">Names the states and inputs.</param>
    /// <param name="plotted">The steps for the plots, without scenes.</param>
    /// <param name="frames">The steps for the scene, in order.</param>
    /// <param name="listed">The steps that the list of interventions leads to. Their scenes get room first.</param>
    public static string Serialize(Model model, IEnumerable<Moment> plotted, Moment[] frames, Moment[] listed)
    {
        Moment[] listedFrames = WithinBudget([.. listed.Where(step => step.Scene is not [])], MostSceneBytes / 2);
        frames = [.. listedFrames, .. WithinBudget(frames, MostSceneBytes - listedFrames.Sum(SizeOf))];
        Moment[] steps = Timeline.InOrder([.. frames, .. plotted, .. listed.Select(step => step with { Scene = [] })]);
        string[] causes = [.. steps.Select(step => step.Cause).Distinct()];
        Dictionary<string, int> causeNumbers = causes.Index().ToDictionary(each => each.Item, each => each.Index);
        Layer[] layers = [.. frames.SelectMany(frame => frame.Scene).Select(shape => shape.Layer).Distinct()];

        byte[] Singles(Func<Moment, double> value) => Bytes([.. steps.Select(step => (float)value(step))]);
        object Describe(Shape shape) =>
            new { Layer = Array.IndexOf(layers, shape.Layer), shape.Origin, shape.Resolution, shape.Points };

        var data = new
        {
            Time = Bytes([.. steps.Select(step => step.Time)]),
            LogTime = Bytes([.. steps.Select(step => step.LogTime)]),
            Status = Bytes([.. steps.Select(step => (byte)step.Status)]),
            StatusNames = Enum.GetValues<StepStatus>().Select(status => status.Name()),
            Cause = Bytes([.. steps.Select(step => causeNumbers[step.Cause])]),
            Causes = causes,
            H = Singles(step => step.H),
            Inputs = model.InputNames.Take(MostPlots).Select((name, j) => new
            {
                Name = name,
                Nominal = Singles(step => At(step.Nominal, j)),
                Command = Singles(step => At(step.Command, j)),
            }),
            States = model.StateNames.Take(MostPlots).Select((name, i) => new
            {
                Name = name,
                Values = Bytes([.. steps.Select(step => At(step.State, i))]),
            }),
            Layers = layers,
            Frames = steps.Index()
                .Where(step => step.Item.Scene is not [])
                .Select(step => new { Step = step.Index, Shapes = step.Item.Scene.Select(Describe) }),
        };
        return JsonSerializer.Serialize(data, Json);
    }

    /// <summary>Keeps the worse of every two frames until they fit. The worst of all is never lost.</summary>
    private static Moment[] WithinBudget(Moment[] frames, long bytes)
    {
        while (frames.Length > 1 && frames.Sum(SizeOf) > bytes)
        {
            frames = [.. frames.Chunk(2).Select(pair => pair.Aggregate(Moment.Worse))];
        }

        return frames;
    }

    private static long SizeOf(Moment frame) => frame.Scene.Sum(shape => ShapeOverhead + shape.Points.Length * 4L / 3);

    private static double At(double[] values, int index) => index < values.Length ? values[index] : double.NaN;

    private static byte[] Bytes<T>(T[] values)
        where T : struct => MemoryMarshal.AsBytes(values.AsSpan()).ToArray();
}
