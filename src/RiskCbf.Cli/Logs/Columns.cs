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

    private Columns(FilterOptions options, IEnumerable<CsvColumn> commands, string[] rules)
    {
        _stateCount = options.ReportedCount;
        CsvColumn[] usual = [.. Reported(options), .. commands];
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
    public static Columns WithAppliedCommands(FilterOptions options, string[] rules) =>
        new(options, options.Model.InputNames.Select((name, j) => new CsvColumn($"u{j}", name)), rules);

    /// <summary>For commands to filter. An input's own name serves unless it is <c>u0</c>, a filter's output.</summary>
    /// <exception cref="InputException">A rule is malformed, or names nothing.</exception>
    public static Columns WithNominalCommands(FilterOptions options, string[] rules)
    {
        static CsvColumn Nominal(string name, int j) => name == $"u{j}" ? new($"u_nom{j}") : new($"u_nom{j}", name);
        return new Columns(options, options.Model.InputNames.Select(Nominal), rules);
    }

    /// <exception cref="InputException">There are rules, which the user would take to have an effect.</exception>
    public static void RefuseForBag(string[] rules)
    {
        if (rules.Length > 0)
        {
            throw new InputException($"{OptionName} is for CSV; choose a bag's topics with -r FROM:=TO");
        }
    }

    /// <summary>The states, or with <c>state.measured</c> its values: as y0, y1, …, or by their formulas.</summary>
    private static IEnumerable<CsvColumn> Reported(FilterOptions options)
    {
        List<string> states = [.. options.Model.StateNames];
        if (options.Measurement is not { } measurement)
        {
            return states.Select((name, i) => new CsvColumn($"x{i}", name));
        }

        // A value that is a state keeps that state's number. Others take their own, if no state is out of its place.
        string[] formulas = [.. measurement.Formulas.Select(formula => formula.Trim())];
        int[] numbers = [.. formulas.Select(formula => states.IndexOf(formula))];
        bool isInOrder = numbers.Index().All(each => each.Item < 0 || each.Item == each.Index);
        return formulas.Select((formula, i) =>
        {
            int number = isInOrder ? i : numbers[i];
            return number >= 0 ? new CsvColumn($"y{i}", $"x{number}", formula) : new CsvColumn($"y{i}", formula);
        });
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
            index = Array.FindIndex(usual, column => column.Names.Contains(name));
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
