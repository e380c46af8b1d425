using RiskCbf.Recordings.Csv;

namespace RiskCbf.Cli.Logs;

/// <summary>The names under which a CSV file may hold a model's states and inputs.</summary>
internal static class Columns
{
    public static IEnumerable<CsvColumn> States(Model model) =>
        model.StateNames.Select((name, i) => new CsvColumn($"x{i}", name));

    /// <summary>An input's own name serves unless it is such as <c>u0</c>, which is a filter's output.</summary>
    public static IEnumerable<CsvColumn> NominalCommands(Model model) =>
        model.InputNames.Select((name, j) => name == $"u{j}" ? new CsvColumn($"u_nom{j}") : new($"u_nom{j}", name));
}
