using System.CommandLine;
using RiskCbf.Cli.Calibrate;
using RiskCbf.Cli.Playback;
using RiskCbf.Cli.Plots;
using RiskCbf.Cli.Reports;
using RiskCbf.MobileBase;

namespace RiskCbf.Cli.Simulate;

internal sealed class SimulateCommand
{
    private const int MostRuns = 100_000_000;

    private readonly Option<int> runs = new("--runs") { Description = "How many runs to make.", DefaultValueFactory = _ => 1000 };
    private readonly Option<long> seed = new("--seed") { Description = "The same seed gives the same result.", DefaultValueFactory = _ => 0 };
    private readonly Option<string> noise = new("--noise")
    {
        Description = "The disturbance's law, with the configured mean and covariance unless it is resampled.",
        DefaultValueFactory = _ => "gaussian",
    };

    private readonly Option<string> log =
        new("--log") { Description = "The log whose errors are resampled.", HelpName = "LOG" };
    private readonly Option<string[]> remaps = Remapping.CreateOption();
    private readonly Option<string> start = new("--start") { Description = "The first state, as in 0.3,0.2." };
    private readonly Option<string[]> nominal = new("--nominal")
    {
        Description = "The controller: once for each input, a formula in the states and the time t.",
        HelpName = "FORMULA",
    };

    private readonly Option<double?> duration = new("--duration") { Description = "Seconds in each run; 8 if nothing says otherwise." };
    private readonly Option<string> sweep = new("--sweep") { Description = "Also tries values of epsilon or alpha, as in alpha=0.5,0.8." };
    private readonly Option<int> threads = new("--threads") { Description = "How many cores to use.", DefaultValueFactory = _ => Environment.ProcessorCount };
    private readonly Option<string> portraits = new("--portraits") { Description = "Also writes the phase portraits as SVG.", HelpName = "FOLDER" };
    private readonly Option<string> report = Options.Report();
    private readonly Option<bool> json = Options.Json();

    public static Command Create(Terminal terminal)
    {
        var o = new SimulateCommand();
        o.noise.AcceptOnlyFromAmong([.. NoiseLaw.Names, ResampledLaw.LawName]);
        var command = new Command("simulate", "Compares the filter with none and with the standard barrier, by Monte Carlo.")
        {
            o.runs, o.seed, o.noise, o.log, o.remaps, o.start, o.nominal,
            o.duration, o.sweep, o.threads, o.report, o.portraits, o.json,
        };
        var arguments = new ConfigArguments(command);
        command.SetAction(parsed => o.Run(parsed, arguments.Load(parsed, terminal), terminal));
        return command;
    }

    private void Run(ParseResult parsed, Config config, Terminal terminal)
    {
        Require.That(parsed.GetValue(runs) is >= 1 and <= MostRuns, runs.Name, $"must be from 1 to {MostRuns}");
        Require.That(parsed.GetValue(threads) >= 1, threads.Name, "must be at least 1");
        bool resampled = parsed.GetValue(noise) == ResampledLaw.LawName;
        Require.That(resampled == parsed.GetValue(log) is not null, log.Name, "and --noise resampled need each other");
        double[][]? errors = resampled
            ? LoggedErrors.Read(config, parsed.GetValue(log)!, parsed.GetRequiredValue(remaps), terminal)
            : null;
        config.RequireFilter();
        FilterOptions options = config.Setup.Options;
        Func<Config, double[]?, string[], double?, NoiseLaw, long, Scenario> create =
            options.Model is MobileBaseModel ? RoomScenario.Create : ModelScenario.Create;
        Scenario scenario = create(
            config,
            parsed.State(start, options.Model),
            parsed.GetValue(nominal) ?? [],
            parsed.GetValue(duration),
            errors is null
                ? NoiseLaw.Of(parsed.GetRequiredValue(noise), options.Disturbance)
                : new ResampledLaw(errors),
            parsed.GetValue(seed));
        Sweep? values = parsed.GetValue(sweep) is { } text ? Sweep.Parse(text) : null;
        HtmlReport? page = parsed.GetValue(report) is { } path ? new(path, $"Simulation of {string.Join(", ", config.Paths)}") : null;

        var study = new Study(scenario, values, parsed.GetValue(runs), parsed.GetValue(threads), terminal);
        terminal.EndProgress();
        Print(study, parsed.GetValue(json), terminal);

        var pictures = new StudyPictures(study);
        if (page is not null)
        {
            pictures.Fill(page);
            page.Save();
        }

        if (parsed.GetValue(portraits) is { } folder)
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
            terminal.Warn($"the filter fell back in {study.Configured.FallbackSteps} steps, where a number was out of range");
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
