using System.CommandLine;
using RiskCbf.Recordings.Csv;
using RiskCbf.Ros;

namespace RiskCbf.Cli.Logs;

/// <summary>The headings under which a CSV file holds a model's states and inputs, and its times.</summary>
internal sealed class Columns
{
    private const string OptionName = "--column";

    private readonly CsvColumn[] _columns;
    private readonly int _stateCount;

    private Columns(Model model, IEnumerable<CsvColumn> commands, string[] rules)
    {
        _stateCount = model.StateCount;
        CsvColumn[] usual = [.. model.StateNames.Select((name, i) => new CsvColumn($"x{i}", name)), .. commands];
        _columns = [.. usual];
        foreach (string rule in rules)
        {
            Apply(rule, usual);
        }
    }

    public CsvColumn[] States => _columns[.._stateCount];

    public CsvColumn[] Commands => _columns[_stateCount..];

    /// <summary>The column of times that the user has named, if any.</summary>
    public TimeHeading? Time { get; private set; }

    public static Option<string[]> CreateOption() => new(OptionName)
    {
        Description = "Says which of a CSV file's columns holds a state, an input or the time, "
            + "such as x0:=angle or t_ms:=clock.",
        HelpName = "NAME:=HEADING",
        DefaultValueFactory = _ => [],
    };

    /// <summary>For a log of the commands that the plant was given.</summary>
    /// <exception cref="InputException">A rule is malformed, or names nothing.</exception>
    public static Columns WithAppliedCommands(Model model, string[] rules) =>
        new(model, model.InputNames.Select((name, j) => new CsvColumn($"u{j}", name)), rules);

    /// <summary>For commands to filter. An input's own name serves unless it is <c>u0</c>, a filter's output.</summary>
    /// <exception cref="InputException">A rule is malformed, or names nothing.</exception>
    public static Columns WithNominalCommands(Model model, string[] rules)
    {
        static CsvColumn Nominal(string name, int j) => name == $"u{j}" ? new($"u_nom{j}") : new($"u_nom{j}", name);
        return new Columns(model, model.InputNames.Select(Nominal), rules);
    }

    /// <exception cref="InputException">There are rules, which the user would take to have an effect.</exception>
    public static void RefuseForBag(string[] rules)
    {
        if (rules.Length > 0)
        {
            throw new InputException($"{OptionName} is for CSV; choose a bag's topics with -r FROM:=TO");
        }
    }

    private void Apply(string rule, CsvColumn[] usual)
    {
        if (rule.Split(":=", 2, StringSplitOptions.TrimEntries) is not [not "" and var name, not "" and var heading])
        {
            throw new InputException($"{OptionName} {InputException.Quote(rule)}: expected NAME:=HEADING");
        }

        // With the states [x1, x2], the model's own x1 goes before the numbered one.
        int index = Array.FindIndex(usual, column => column.Names[^1] == name);
        if (index < 0)
        {
            index = Array.FindIndex(usual, column => column.Names[0] == name);
        }

        if (index >= 0)
        {
            _columns[index] = new CsvColumn(heading);
        }
        else if (TimeHeading.Parse(name) is { } time)
        {
            Time = new TimeHeading(heading, time.UnitsPerSecond ?? TimeHeading.Parse(heading)?.UnitsPerSecond);
        }
        else
        {
            throw new InputException($"{OptionName} {InputException.Quote(rule)}: {InputException.Quote(name)} is "
                + $"not one of {string.Join(", ", usual.AsEnumerable())}, or a time such as 't' or 't_ms'");
        }
    }
}
