using System.Text.Json;

namespace RiskCbf.Benchmarks.Measuring;

/// <summary>The figures of one run. Each key is measured on several workloads, and less is better.</summary>
internal sealed class Report
{
    // By key, or by key and workload.
    private static readonly Dictionary<string, double> Targets = new()
    {
        ["time_over_daqp"] = 0.5,
        ["time_over_sdp"] = 0.001,
        ["median_over_relay"] = 1.25,
        ["p99_over_relay"] = 1.5,
        ["latency_over_nav2"] = 0.7,
        ["cpu_over_nav2"] = 0.8,
        ["cloud_cpu_over_nav2"] = 0.333,
        ["bytes_per_step"] = 0,
        ["resident_mb"] = 40,
        ["time_over_rollout"] = 10,
        ["time_over_fcl"] = 0.25,
        ["time_over_fcl ur5"] = 0.5,
        ["time_over_fcl ur5, braking"] = 0.5,
        ["arm_p999_us"] = 1000,
        ["arm_start_s"] = 5,
        ["growth"] = 12,
    };

    private readonly List<Figure> _figures = [];

    /// <summary>Three significant digits, without an exponent.</summary>
    public static string Round(double value) => $"{double.Parse($"{value:G3}"):0.#########}";

    /// <param name="key">What was measured.</param>
    /// <param name="workload">What it was measured on.</param>
    /// <param name="value">Null where the peer is absent.</param>
    /// <param name="detail">The numbers behind the value, or why there is none.</param>
    public void Add(string key, string workload, double? value, string detail = "") =>
        _figures.Add(new(key, workload, value, detail));

    public void WriteTable(TextWriter output)
    {
        output.WriteLine("| Key | Workload | Value | Target | Detail |\n|---|---|--:|---|---|");
        foreach (var (key, workload, value, detail) in _figures.GroupBy(each => each.Key).SelectMany(group => group))
        {
            string shown = value is { } number ? Round(number) : "none";
            output.WriteLine($"| `{key}` | {workload} | {shown} | {Verdict(key, workload, value)} | {detail} |");
        }
    }

    /// <summary>Writes each key's worst value, and then every figure.</summary>
    public void WriteJson(Stream output)
    {
        using var json = new Utf8JsonWriter(output, new JsonWriterOptions { Indented = true });
        json.WriteStartObject();
        foreach (var group in _figures.GroupBy(each => each.Key))
        {
            Write(json, group.Key, group.Max(each => each.Value));
        }

        json.WriteStartArray("figures");
        foreach (var (key, workload, value, detail) in _figures)
        {
            json.WriteStartObject();
            json.WriteString("key", key);
            json.WriteString("workload", workload);
            Write(json, "value", value);
            json.WriteString("detail", detail);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
        json.Flush();
        output.Write("\n"u8);
    }

    private static string Verdict(string key, string workload, double? value)
    {
        if (!Targets.TryGetValue($"{key} {workload}", out double target) && !Targets.TryGetValue(key, out target))
        {
            return "";
        }

        if (value is null)
        {
            return $"≤ {target}";
        }

        return value <= target ? $"≤ {target}, met" : $"≤ {target}, MISSED";
    }

    private static void Write(Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number)
        {
            json.WriteNumber(name, number);
        }
        else
        {
            json.WriteNull(name);
        }
    }

    private sealed record Figure(string Key, string Workload, double? Value, string Detail);
}
