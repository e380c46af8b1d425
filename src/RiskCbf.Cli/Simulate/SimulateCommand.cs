using System.CommandLine;
using RiskCbf.Cli.Calibrate;
using RiskCbf.Cli.Logs;
using RiskCbf.Cli.Plots;
using RiskCbf.Cli.Reports;
using RiskCbf.MobileBase;

namespace RiskCbf.Cli.Simulate;

internal sealed class SimulateCommand
{
    private const int MostRuns = 100_000_000;

    private readonly Option<int> _runs = new("--runs")
    {
        Description = "How many runs to make.",
        DefaultValueFactory = _ => 1000,
    };
    private readonly Option<long> _seed = new("--seed")
    {
        Description = "The same seed gives the same result.",
        DefaultValueFactory = _ => 0,
    };
    private readonly Option<string> _noise = new("--noise")
    {
        Description = "The disturbance's law, with the configured mean and covariance unless it is resampled.",
        DefaultValueFactory = _ => "gaussian",
    };

    private readonly Option<string> _log =
        new("--log") { Description = "The log whose errors are resampled.", HelpName = "LOG" };
    private readonly Option<string[]> _remaps = Remapping.CreateOption();
    private readonly Option<string> _start = new("--start") { Description = "The first state, as in 0.3,0.2." };
    private readonly Option<string[]> _nominal = new("--nominal")
    {
        Description = "The controller: once for each input, a formula in the states and the time t.",
        HelpName = "FORMULA",
    };

    private readonly Option<double?> _duration = new("--duration")
    {
        Description = "Seconds in each run; 8 if nothing says otherwise.",
    };
    private readonly Option<string> _sweep = new("--sweep")
    {
        Description = "Also tries values of epsilon or alpha, as in alpha=0.5,0.8.",
    };
    private readonly Option<int> _threads = new("--threads")
    {
        Description = "How many cores to use.",
        DefaultValueFactory = _ => Environment.ProcessorCount,
    };
    private readonly Option<string> _portraits = new("--portraits")
    {
        Description = "Also writes the phase portraits as SVG.",
        HelpName = "FOLDER",
    };
    private readonly Option<string> _report = Options.Report();
    private readonly Option<bool> _json = Options.Json();

    public static Command Create(Terminal terminal)
    {
        var o = new SimulateCommand();
        o._noise.AcceptOnlyFromAmong([.. NoiseLaw.Names, ResampledLaw.LawName]);
        var command = new Command(
            "simulate", "Compares the filter with none and with the standard barrier, by Monte Carlo.")
        {
            o._runs, o._seed, o._noise, o._log, o._remaps, o._start, o._nominal,
            o._duration, o._sweep, o._threads, o._report, o._portraits, o._json,
        };
        var arguments = new ConfigArguments(command);
        command.SetAction(parsed => o.Run(parsed, arguments.Load(parsed, terminal), terminal));
        return command;
    }

    private void Run(ParseResult parsed, Config config, Terminal terminal)
    {
        Require.That(parsed.GetValue(_runs) is >= 1 and <= MostRuns, _runs.Name, $"must be from 1 to {MostRuns}");
        Require.That(parsed.GetValue(_threads) >= 1, _threads.Name, "must be at least 1");
        bool resampled = parsed.GetValue(_noise) == ResampledLaw.LawName;
        Require.That(
            resampled == parsed.GetValue(_log) is not null, _log.Name, "and --noise resampled need each other");
        double[][]? errors = resampled
            ? LoggedErrors.Read(config, parsed.GetValue(_log)!, parsed.GetRequiredValue(_remaps), terminal)
            : null;
        config.RequireFilter();
        FilterOptions options = config.Setup.Options;
        Func<Config, double[]?, string[], double?, NoiseLaw, long, Scenario> create =
            options.Model is MobileBaseModel ? RoomScenario.Create : ModelScenario.Create;
        Scenario scenario = create(
            config,
            parsed.State(_start, options.Model),
            parsed.GetValue(_nominal) ?? [],
            parsed.GetValue(_duration),
            errors is null
                ? NoiseLaw.Of(parsed.GetRequiredValue(_noise), options.Disturbance)
                : new ResampledLaw(errors),
            parsed.GetValue(_seed));
        Sweep? values = parsed.GetValue(_sweep) is { } text ? Sweep.Parse(text) : null;
        HtmlReport? page = parsed.GetValue(_report) is { } path
            ? new(path, $"Simulation of {string.Join(", ", config.Paths)}")
            : null;

        var study = new Study(scenario, values, parsed.GetValue(_runs), parsed.GetValue(_threads), terminal);
        terminal.EndProgress();
        Print(study, parsed.GetValue(_json), terminal);

        var pictures = new StudyPictures(study);
        if (page is not null)
        {
            pictures.Fill(page);
            page.Save();
        }

        if (parsed.GetValue(_portraits) is { } folder)
        {
            Directory.CreateDirectory(folder);
            foreach (var (name, plot) in pictures.Portraits())
            {
                File.WriteAllText(Path.Combine(folder, $"{name}.svg"), plot.ToSvg());
            }
        }
    }

    private static void Print(Study study, bool asJson, Terminal terminal)
    {
        if (study.Configured.FallbackSteps > 0)
        {
            terminal.Warn(
                $"the filter fell back in {study.Configured.FallbackSteps} steps, where a number was out of range");
        }

        if (asJson)
        {
            terminal.Output.WriteJson(study.ToJson());
            return;
        }

        terminal.Output.WriteLine(study.Summary + "\n");
        terminal.Output.WriteTable(study.Table());
        terminal.Output.WriteLine("\n" + study.Legend.Replace(". ", ".\n", StringComparison.Ordinal));
    }
}
