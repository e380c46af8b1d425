using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using RiskCbf.Stage.Robots;

namespace RiskCbf.Cli.Output;

/// <summary>Results as people and programs read them.</summary>
internal static class Printing
{
    private static readonly JsonSerializerOptions Json = new()
    {
        WriteIndented = true,
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters = { new FiniteOrNull(), new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
    };

    public static void WriteJson(this TextWriter output, object value) =>
        output.WriteLine(JsonSerializer.Serialize(value, Json));

    public static JsonObject ToJson(object value) => JsonSerializer.SerializeToNode(value, Json)!.AsObject();

    /// <summary>Aligned columns. The first row is the header.</summary>
    public static void WriteTable(this TextWriter output, IReadOnlyList<string[]> rows)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        foreach (string[] row in rows)
        {
            output.WriteLine(string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
        }
    }

    public static string Number(double value) => value switch
    {
        double.NaN => "-",
        double.PositiveInfinity or double.NegativeInfinity => "none",
        _ => $"{value:g5}",
    };

    public static string Percent(double share) => double.IsNaN(share) ? "-" : $"{100 * share:g3} %";

    /// <summary>A state with its names, such as <c>theta = 0.3, omega = 0.2</c>.</summary>
    public static string Named(Model model, double[] state) => model.Describe(state);

    /// <summary>JSON has no NaN and no infinity.</summary>
    private sealed class FiniteOrNull : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                writer.WriteNumberValue(value);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }
}
