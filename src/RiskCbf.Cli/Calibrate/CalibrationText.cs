using RiskCbf.Cli.Calibrate.Response;
using RiskCbf.Ros;
using RiskCbf.Ros.Parameters;
using RiskCbf.Stage.ModelErrors;
using RiskCbf.Stage.Robots;

namespace RiskCbf.Cli.Calibrate;

/// <summary>Prints a calibration: the parameters, then the figures behind them, and the warnings last.</summary>
internal static class CalibrationText
{
    private const int Width = 118;
    private const int MostRows = 8;

    /// <param name="calibration">What was measured.</param>
    /// <param name="key">The node's name in the parameter file.</param>
    /// <param name="terminal">Gets the parameter file as its result, and the rest as messages.</param>
    public static void Print(Calibration calibration, string key, Terminal terminal)
    {
        string?[] paragraphs =
        [
            DescribeErrors(calibration),
            DescribeScaling(calibration),
            DescribeResponse(calibration),
            DescribeHoldout(calibration),
            Notes(calibration),
        ];
        string summary = string.Join("\n\n", paragraphs.Where(paragraph => !string.IsNullOrEmpty(paragraph)));
        IReadOnlyList<Warning> warnings = new Warnings(calibration).All();
        string Report(string label) => string.Join('\n', [
            summary + "\n", .. warnings.Select(warning => Wrap($"{label}: {warning.Text}", indent: "  "))]).TrimEnd();

        terminal.Output.Write(
            ParameterFileWriter.Write(key, Parameters(calibration), "Measured by risk-cbf calibrate."));
        terminal.Output.WriteLine();

        // The file keeps the report, but a screen need not show it twice.
        if (!terminal.OutputIsOnScreen)
        {
            foreach (string line in Report("Warning").ReplaceLineEndings("\n").Split('\n'))
            {
                terminal.Output.WriteLine(ParameterFileWriter.Comment(line));
            }
        }

        terminal.Output.Flush();
        terminal.Say(Report("warning"));
    }

    /// <summary>To two significant digits, for a value that must not be overstated.</summary>
    public static double RoundDown(double value)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(value)) - 1);
        return value > 0 ? Math.Round(Math.Floor(value / unit) * unit, 12) : 0;
    }

    private static IEnumerable<(string Name, object Value)> Parameters(Calibration calibration)
    {
        yield return (FilterParameters.Mean.Name, calibration.Errors.Mean);
        yield return (FilterParameters.Covariance.Name, calibration.Covariance);
        yield return (FilterParameters.Correlation.Name, calibration.Errors.Correlation);
        if (calibration.Scaling is { } scaling)
        {
            yield return (NoiseSpeed.Parameter, scaling.At.ToList());
        }
    }

    private static string DescribeErrors(Calibration calibration)
    {
        ErrorStatistics errors = calibration.Errors;
        List<string[]> rows = [["", " mean", "stddev", "autocorrelation", "kurtosis"]];
        foreach (var (i, name) in calibration.Prediction.Names.Index())
        {
            bool isNoisy = errors.NoisyStates.Contains(i);
            rows.Add([
                name,
                $"{errors.Mean[i],9:0.00e+00}",
                $"{errors.StdDev(i):0.00e+00}",
                isNoisy ? $"{errors.Autocorrelation(i),5:F2}" : "",
                isNoisy ? $"{errors.Kurtosis(i):F1}" : "",
            ]);
        }

        string log = InputException.Quote(calibration.Log.Path);
        return $"{errors.Count:N0} one-step errors from {log}, for dt = {calibration.Setup.Dt} s:\n{Table(rows)}";
    }

    private static string? DescribeScaling(Calibration calibration)
    {
        if (calibration.Scaling is not { At: var (speed, turnRate) })
        {
            return null;
        }

        string sizes = string.Join(", ", calibration.StdDevs.Select(size => $"{size:0.00e+00}"));
        return $"In proportion to speed, the stddev is [{sizes}] at {speed} m/s or {turnRate} rad/s.";
    }

    private static string? DescribeResponse(Calibration calibration)
    {
        if (calibration.Response is not { } response)
        {
            return null;
        }

        bool isAssumed = response.Delay == calibration.AssumedDelay;
        string delay = isAssumed ? $"{response.Delay} s fits" : $"{response.Delay:F2} s";
        List<string[]> rows = [["", "measured", "configured"]];
        rows.Add(["model.delay", delay, $"{calibration.Prediction.Delay}"]);
        rows.AddRange(response.Rates.Select(rate => new[] { rate.Parameter, Describe(rate), $"{rate.Configured}" }));
        return $"How the robot follows its commands. Change these in your own file:\n{Table(rows)}";
    }

    private static string Describe(MeasuredRate rate) => rate.Estimate switch
    {
        { Value: { } value, AtLeast: { } least } => $"{value:G3} {rate.Unit}, at least {RoundDown(least)}",
        { AtLeast: { } least } => $"at least {RoundDown(least)} {rate.Unit}",
        _ => "not seen in this log",
    };

    private static string DescribeHoldout(Calibration calibration)
    {
        if (calibration.Holdout is not var (count, margins))
        {
            return "The margins were not tried on a part of the log.";
        }

        List<string[]> rows = [];
        foreach (MarginCount margin in margins.OrderByDescending(each => each.Exceeded / each.Epsilon).Take(MostRows))
        {
            string allowed =
                margin.Epsilon < 1 ? $"epsilon allows {100 * margin.Epsilon:0.###} %" : "no margin is kept";
            rows.Add([margin.Name, $"in {100.0 * margin.Exceeded / count,4:F1} % of the steps; {allowed}"]);
        }

        string rest = margins.Count > MostRows ? $"\n  and of {margins.Count - MostRows} others no more often" : "";
        return $"With a fit to the first two thirds alone, the last {count:N0} errors exceeded the margin of\n"
            + Table(rows) + rest;
    }

    private static string Notes(Calibration calibration)
    {
        List<string> notes = [];
        if (!calibration.Log.HasOwnTimes)
        {
            notes.Add("No time was found, so rows were taken to be dt apart. Name it with --column t:=HEADING.");
        }

        if (calibration.FirstPass.Method.Jitter == Jitter.InPlant)
        {
            notes.Add("The states are uneven, and were taken at their stamps.");
        }

        notes.Add(calibration.FirstPass.DescribeLosses());
        notes.Add(calibration.Prediction.Caveat ?? "");
        return Wrap(string.Join(' ', notes));
    }

    private static string Table(List<string[]> rows)
    {
        using var text = new StringWriter();
        text.WriteTable([.. rows.Select(row => (string[])["", .. row])]);
        return text.ToString().TrimEnd();
    }

    private static string Wrap(string paragraph, string indent = "")
    {
        List<string> lines = [];
        foreach (string word in paragraph.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            if (lines is [.., var last] && last.Length + 1 + word.Length <= Width)
            {
                lines[^1] = $"{last} {word}";
            }
            else
            {
                lines.Add(lines is [] ? word : indent + word);
            }
        }

        return string.Join('\n', lines);
    }
}
