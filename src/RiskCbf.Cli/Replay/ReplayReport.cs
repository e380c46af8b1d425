using RiskCbf.Cli.Plots;
using RiskCbf.Cli.Reports;
using RiskCbf.Cli.Reports.Scenes;
using RiskCbf.Cli.Reports.Timelines;
using RiskCbf.Numerics;
using RiskCbf.Stage;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Setup;
using static RiskCbf.Cli.Output.Printing;

namespace RiskCbf.Cli.Replay;

/// <summary>Gathers a replay of any length in bounded memory, and makes a page of it.</summary>
internal sealed class ReplayReport
{
    // A reason may quote a message, so there could be as many as there are messages.
    private const int MostCauses = 30;

    private readonly HtmlReport _page;
    private readonly Config _config;
    private readonly Timeline _plotted;
    private readonly Timeline _frames;
    private readonly Interventions _interventions;
    private readonly Dictionary<(StepStatus Status, string Cause), (long Count, double First)> _causes = [];
    private SceneRecorder? _scenes;
    private Moment? _last;
    private double _leastH = double.NaN;
    private double _largestChange;
    private long _outside;

    public ReplayReport(HtmlReport page, Config config)
    {
        _page = page;
        _config = config;
        _plotted = new Timeline(buckets: 3072, closeUps: 10, Setup.Dt);
        _frames = new Timeline(buckets: 512, closeUps: 5, Setup.Dt);
        _interventions = new Interventions(Setup.Dt);
    }

    private FilterSetup Setup => _config.Setup;

    private long Steps => _last is null ? 0 : _last.Index + 1;

    /// <summary>Takes the scenes from this robot. Call it before the first step.</summary>
    public void Watch(IRobotMemory robot) => _scenes = new SceneRecorder(robot);

    /// <param name="step">The step that was just made.</param>
    /// <param name="logTime">Its time in seconds, or NaN if the log has none.</param>
    public void Add(in StepReport step, double logTime)
    {
        bool isByBarrier = step.Result is { Status: StepStatus.Corrected, Reason: "" };
        var moment = new Moment
        {
            Index = Steps,
            Time = TimeAt(logTime),
            LogTime = logTime,
            Status = step.Result.Status,
            Cause = isByBarrier ? step.Result.Barrier : step.Result.Reason,
            H = step.Result.MinH,
            Change = ChangeIn(step),
            State = step.State?.Values[..Setup.Model.StateCount] ?? [],
            Nominal = [.. step.Nominal],
            Command = [.. step.Published],
        };
        _last = moment;
        _plotted.Add(moment);
        Count(moment);
        if (_scenes?.Capture() is [_, ..] scene)
        {
            moment = moment with { Scene = scene };
            _frames.Add(moment);
        }

        _interventions.Add(moment);
    }

    public void Save()
    {
        _page.Paragraph(
            $"{Steps:N0} steps in {Number(_last?.Time ?? 0)} s under {string.Join(", ", _config.Paths)}. The least h "
            + $"was {Number(_leastH)}, and {_outside:N0} steps began outside the safe set. The largest change to an "
            + $"input was {Number(_largestChange)}.");
        _page.Paragraph("The states are the recorded ones, and do not respond to these commands. "
            + "This shows when the filter would have acted, not where the robot would have gone.");
        Intervention[] interventions = _interventions.Finish();
        Moment[] plotted = _plotted.Finish();
        if (plotted is not [])
        {
            Moment[] listed = [.. interventions.Select(each => each.Worst)];
            _page.Viewer(ViewerData.Serialize(Setup.Model, plotted, _frames.Finish(), listed), interventions);
        }

        SayWhatIsLeftOut(plotted.Length, interventions.Length);
        AddTotals();
        AddPortrait(plotted);
        _page.Save();
    }

    private static double ChangeIn(in StepReport step)
    {
        if (step.Result.Status == StepStatus.Fallback || !step.Sent)
        {
            return 0;
        }

        double change = 0;
        for (int j = 0; j < step.Nominal.Length; j++)
        {
            change = Math.Max(change, Math.Abs(step.Command[j] - step.Nominal[j]));
        }

        return change;
    }

    /// <summary>Time runs on through a reset of the clock, and through rows that have none.</summary>
    private double TimeAt(double logTime)
    {
        if (_last is null)
        {
            return 0;
        }

        double passed = logTime - _last.LogTime;
        bool clockIsUsable = passed >= 0 && double.IsFinite(_last.Time + passed);
        return _last.Time + (clockIsUsable ? passed : Setup.Dt);
    }

    private void Count(Moment moment)
    {
        _leastH = double.MinNumber(_leastH, moment.H);
        _largestChange = Math.Max(_largestChange, moment.Change);
        if (moment.H < 0)
        {
            _outside++;
        }

        var key = (moment.Status, moment.Cause);
        if (_causes.Count >= MostCauses && !_causes.ContainsKey(key))
        {
            key.Cause = "others";
        }

        var (count, first) = _causes.GetValueOrDefault(key, (0, moment.Time));
        _causes[key] = (count + 1, first);
    }

    private void SayWhatIsLeftOut(int plotted, int listed)
    {
        if (plotted < Steps)
        {
            _page.Paragraph("The plots are thinned. Of each stretch they keep the steps with the least h, the "
                + "largest change and the highest status, and every step around the worst moments.");
        }

        if (listed < _interventions.Count)
        {
            _page.Paragraph($"Of {_interventions.Count:N0} interventions, the list has the worst "
                + $"{Interventions.MostOfEachStatus} of each status.");
        }

        if (Math.Max(Setup.Model.StateCount, Setup.Model.InputCount) > ViewerData.MostPlots)
        {
            _page.Paragraph($"Only the first {ViewerData.MostPlots} inputs and states are plotted.");
        }
    }

    private void AddTotals()
    {
        IEnumerable<string[]> rows =
            from each in _causes
            orderby each.Key.Status, each.Value.Count descending
            let share = Percent((double)each.Value.Count / Steps)
            select new[]
            {
                each.Key.Status.Name(), each.Key.Cause, $"{each.Value.Count:N0}", share, Number(each.Value.First),
            };
        _page.Heading("All steps");
        _page.Table([["status", "barrier or reason", "steps", "share", "first at (s)"], .. rows]);
    }

    private void AddPortrait(Moment[] plotted)
    {
        static bool HasPlace(Moment moment) => moment.State.Length >= 2 && Dense.IsFinite(moment.State);
        if (plotted.FirstOrDefault(HasPlace) is { } start)
        {
            var gap = (double.NaN, double.NaN);
            (double, double)[] path =
                [.. plotted.Select(each => HasPlace(each) ? (each.State[0], each.State[1]) : gap)];
            var curve = new Curve("recorded", path, Charts.Filtered);
            _page.Figures(PhasePortrait.Create("The recorded states", Setup.Options, start.State, curve));
        }
    }
}
