using System.CommandLine;
using RiskCbf.Cli.Calibrate;
using RiskCbf.Cli.Logs;
using RiskCbf.Cli.Plots;
using RiskCbf.Cli.Reports;
using RiskCbf.Simulation;
using RiskCbf.Simulation.Noise;
using RiskCbf.Simulation.Runs;

namespace RiskCbf.Cli.Simulate;

internal sealed class SimulateCommand
{
    private const int MostRuns = 100_000_000;
    private const double LeastTarget = 1e-6;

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
    private readonly Option<string[]> _columns = Columns.CreateOption();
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
    private readonly Option<double?> _target = new("--target")
    {
        Description = "Finds the epsilon and alpha at which at most this share of runs leave, as in 0.01.",
        HelpName = "SHARE",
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

    public static Command Create(Terminal terminal) => new SimulateCommand().Build(terminal);

    private Command Build(Terminal terminal)
    {
        _noise.AcceptOnlyFromAmong([.. NoiseLaw.Names, ResampledLaw.LawName]);
        var command = new Command(
            "simulate", "Compares the filter with none and with the standard barrier, by Monte Carlo.")
        {
            _runs, _seed, _noise, _log, _remaps, _columns, _start, _nominal,
            _duration, _sweep, _target, _threads, _report, _portraits, _json,
        };
        var arguments = new ConfigArguments(command);
        command.SetAction(parsed => Run(parsed, arguments.Load(parsed, terminal), terminal));
        return command;
    }

    private int Run(ParseResult parsed, Config config, Terminal terminal)
    {
        Require.That(parsed.GetValue(_runs) is >= 1 and <= MostRuns, _runs.Name, $"must be from 1 to {MostRuns}");
        Require.That(parsed.GetValue(_threads) >= 1, _threads.Name, "must be at least 1");
        if (parsed.GetValue(_target) is { } target)
        {
            return FindTuning(target, parsed, config, terminal) ? 0 : 1;
        }

        Compare(parsed, config, terminal);
        return 0;
    }

    private bool FindTuning(double target, ParseResult parsed, Config config, Terminal terminal)
    {
        Require.That(
            target is >= LeastTarget and < 1,
            _target.Name,
            $"is {target}, but must be a share from {LeastTarget:0.######} to below 1, such as 0.01 for 1 %");
        foreach (Option<string> other in new[] { _sweep, _report, _portraits })
        {
            Require.That(
                parsed.GetValue(other) is null,
                _target.Name,
                $"does not go with {other.Name}. Save its parameter file, and simulate again with that");
        }

        Scenario scenario = CreateScenario(parsed, config, terminal);
        int? runs = parsed.GetResult(_runs) is { Implicit: false } ? parsed.GetValue(_runs) : null;
        var search = new TargetSearch(scenario, target, runs, parsed.GetValue(_threads))
        {
            Progress = share => terminal.Progress("searching", share),
        };
        string key = config.Sources.KeyToOverride(config.Node, "alpha", "risk.");
        return new TargetStudy(scenario, target, search, terminal).Run(key, parsed.GetValue(_json));
    }

    private void Compare(ParseResult parsed, Config config, Terminal terminal)
    {
        Scenario scenario = CreateScenario(parsed, config, terminal);
        Sweep? sweep = parsed.GetValue(_sweep) is { } text ? Sweep.Parse(text) : null;
        HtmlReport? page = parsed.GetValue(_report) is { } path
            ? new(path, $"Simulation of {string.Join(", ", config.Paths)}")
            : null;
        Dictionary<string, OutputFile>? portraits = parsed.GetValue(_portraits) is { } folder
            ? StudyPictures.PortraitNames.ToDictionary(name => name, name => OutputFile.InFolder(folder, $"{name}.svg"))
            : null;

        var study = new Study(scenario, sweep, parsed.GetValue(_runs), parsed.GetValue(_threads), terminal);
        terminal.EndProgress();
        Print(study, parsed.GetValue(_json), terminal);

        var pictures = new StudyPictures(study);
        if (page is not null)
        {
            pictures.Fill(page);
            page.Save();
        }

        if (portraits is not null)
        {
            foreach (var (name, plot) in pictures.Portraits())
            {
                portraits[name].Write(plot.ToSvg());
            }
        }
    }

    private Scenario CreateScenario(ParseResult parsed, Config config, Terminal terminal)
    {
        // A bag may bring the robot's description, so the log is read first.
        NoiseLaw noise = ChooseNoise(parsed, config, terminal);
        config.RequireFilter();
        Model model = config.Setup.Model;
        string[] formulas = parsed.GetValue(_nominal) ?? [];
        var request = new ScenarioRequest(config.Setup, noise, parsed.GetValue(_seed), config.ParametersOf)
        {
            Start = parsed.State(_start, model),
            Controller = formulas.Length > 0 ? NominalFormulas.Compile(formulas, model) : null,
            Seconds = parsed.GetValue(_duration),
        };
        return ScenarioCatalog.Create(request);
    }

    private NoiseLaw ChooseNoise(ParseResult parsed, Config config, Terminal terminal)
    {
        string name = parsed.GetRequiredValue(_noise);
        string? log = parsed.GetValue(_log);
        bool resamples = name == ResampledLaw.LawName;
        Require.That(resamples == (log is not null), _log.Name, "and --noise resampled need each other");
        if (log is null)
        {
            return NoiseLaw.Of(name, config.Setup.Options.Disturbance);
        }

        double[][] errors = LoggedErrors.Read(
            config, log, parsed.GetRequiredValue(_remaps), terminal, parsed.GetRequiredValue(_columns));
        double searchedAlpha = parsed.GetValue(_target) is null ? 0 : TargetSearch.GreatestAlpha;
        return new ResampledLaw(errors, Math.Max(config.Setup.Options.GreatestAlpha, searchedAlpha));
    }

    private static void Print(Study study, bool asJson, Terminal terminal)
    {
        if (study.Configured.FallbackSteps > 0)
        {
            string cause = study.Scenario.Setup.Options.Measurement is null
                ? "a number was out of range"
                : "the estimate was starting, or a number was out of range";
            terminal.Warn($"the filter fell back in {study.Configured.FallbackSteps} steps, where {cause}");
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
