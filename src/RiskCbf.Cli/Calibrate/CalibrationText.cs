using System.Text;
using RiskCbf.Ros;
using RiskCbf.Ros.Parameters;
using RiskCbf.Stage.ModelErrors;
using RiskCbf.Stage.Robots;

namespace RiskCbf.Cli.Calibrate;

/// <summary>Puts a calibration into words, for the terminal and for the head of its parameter file.</summary>
internal static class CalibrationText
{
    private const int Width = 110;

    public static void Print(Calibration calibration, string log, string key, Terminal terminal)
    {
        string summary = Summarise(calibration, log);
        string[] findings = [.. new Findings(calibration).All()];
        terminal.Say(summary);
        Array.ForEach(findings, finding => terminal.Say($"\n{Wrap($"warning: {finding}")}"));
        terminal.Output.Write(ParameterFileWriter.Write(
            key,
            [
                (FilterParameters.Mean.Name, calibration.Moments.Mean),
                (FilterParameters.Covariance.Name, calibration.Moments.Covariance),
            ],
            string.Join("\n\n", [summary, .. findings.Select(finding => Wrap($"Warning: {finding}"))])));
    }

    private static string Summarise(Calibration calibration, string log)
    {
        var (moments, names) = (calibration.Moments, calibration.Motion.Names);
        var text = new StringBuilder(Wrap(
            $"{moments.Count:N0} one-step errors from {InputException.Quote(log)}, for dt = {calibration.Setup.Dt} s. "
            + (calibration.Survey.Jitter == Jitter.InPlant
                ? "The states are uneven, and were taken at their stamps. "
                : "")
            + calibration.Losses));
        int width = Math.Max(names.Max(name => name.Length), 5);
        text.Append($"\n\n  {"".PadRight(width)}  {"mean",10}  {"stddev",10}  autocorrelation  kurtosis");
        foreach (var (i, name) in names.Index())
        {
            text.Append($"\n  {name.PadRight(width)}  {moments.Mean[i],10:0.00e+00}  {moments.StdDev(i),10:0.00e+00}");
            text.Append(moments.IsReal(i, moments.StdDev(i))
                ? $"  {moments.Autocorrelation(i),15:F2}  {moments.Kurtosis(i),8:F1}"
                : "");
        }

        text.Append("\n\n").Append(DescribeHoldout(calibration));
        return calibration.Motion.Caveat is { } caveat ? $"{text}\n\n{Wrap(caveat)}" : text.ToString();
    }

    private static string DescribeHoldout(Calibration calibration)
    {
        const int Most = 8;
        if (calibration.Holdout is not var (count, margins))
        {
            return "The margins were not tried on a part of the log.";
        }

        MarginCount[] shown = [.. margins.OrderByDescending(margin => margin.Exceeded / margin.Epsilon).Take(Most)];
        int width = shown.Max(margin => margin.Name.Length);
        return $"With a fit to the first two thirds alone, the last {count:N0} errors exceeded the margin of"
            + string.Concat(shown.Select(margin =>
                $"\n  {margin.Name.PadRight(width)}  in {100.0 * margin.Exceeded / count,4:F1} % of the steps; "
                + (margin.Epsilon < 1 ? $"epsilon allows {100 * margin.Epsilon:0.###} %" : "no margin is kept")))
            + (margins.Count > Most ? $"\n  and of {margins.Count - Most} others no more often" : "");
    }

    private static string Wrap(string paragraph)
    {
        List<string> lines = [""];
        foreach (string word in paragraph.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            if (lines[^1].Length > 0 && lines[^1].Length + 1 + word.Length > Width)
            {
                lines.Add("");
            }

            lines[^1] += lines[^1].Length == 0 ? word : $" {word}";
        }

        return string.Join('\n', lines);
    }
}
