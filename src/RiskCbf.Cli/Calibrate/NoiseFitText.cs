using RiskCbf.Ros.Parameters;
using RiskCbf.Stage.Robots;
using static RiskCbf.Cli.Output.Printing;

namespace RiskCbf.Cli.Calibrate;

/// <summary>Prints what was fitted to a log of measurements: a parameter file or JSON, and then its limits.</summary>
internal static class NoiseFitText
{
    public static void Print(NoiseFit fit, string key, bool asJson, Terminal terminal)
    {
        FilterOptions options = fit.Options;
        double[] rounded = [.. fit.StdDevs.Select(value => double.Parse($"{value:g3}"))];
        double[] disturbance = rounded[..options.Model.StateCount];
        double[] sensors = fit.KeepsSensors ? [.. options.Measurement!.StdDev] : rounded[disturbance.Length..];
        string[] names =
        [
            .. options.Model.StateNames.Select(name => $"the disturbance of '{name}'"),
            .. options.Measurement!.Formulas.Select(formula => $"the noise of the measured '{formula}'"),
        ];
        string[] warnings = [.. fit.Vague.Select(
            i => $"The log hardly determines {names[i]}, so the largest plausible value is given.")];

        terminal.EndProgress();
        if (asJson)
        {
            terminal.Output.WriteJson(new
            {
                Disturbance = new { Stddev = disturbance },
                State = new { MeasurementStddev = sensors },
                Names = options.Model.StateNames,
                fit.Measurements,
                Warnings = warnings.Select(text => new { Kind = "vague", Text = text }),
            });
            return;
        }

        terminal.Output.WriteLine(ParameterFileWriter.Write(
            key,
            [(FilterParameters.StdDev.Name, disturbance), (Measurement.NoiseSetting, sensors)],
            "Fitted by risk-cbf calibrate."));
        terminal.Output.Flush();
        string ofSensors = fit.KeepsSensors
            ? "The log agrees with state.measurement_stddev, which is kept."
            : "state.measurement_stddev was fitted too.";
        terminal.Say(string.Join('\n', [
            $"Fitted by maximum likelihood to {fit.Measurements:N0} of {fit.MeasurementsInLog:N0} measurements. "
                + ofSensors,
            "The errors are taken to be independent, with the configured mean.",
            .. warnings.Select(text => $"warning: {text}"),
        ]));
    }
}
