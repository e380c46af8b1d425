using RiskCbf.Cli.Reports;
using RiskCbf.Cli.Reports.Scenes;
using RiskCbf.Cli.Reports.Timelines;
using RiskCbf.Models;

namespace RiskCbf.Cli.Tests.Reports.Timelines;

public sealed class TimelineTests
{
    private const double Dt = 0.05;

    [Fact]
    public void A_long_run_keeps_single_bad_steps_and_every_step_around_the_worst()
    {
        var timeline = new Timeline(buckets: 64, closeUps: 1, Dt);
        for (int k = 0; k < 72_000; k++)
        {
            timeline.Add(k switch
            {
                1001 => At(k) with { Status = StepStatus.Fallback, H = double.NaN },
                1002 => At(k) with { Status = StepStatus.Corrected, Change = 3 },
                1003 => At(k) with { H = 0.5 },
                71_950 => At(k) with { H = -0.1 },
                _ => At(k),
            });
        }

        long[] kept = [.. timeline.Finish().Select(moment => moment.Index)];

        Assert.InRange(kept.Length, 100, 3 * 64 + 120);
        Assert.Equal(kept.Order(), kept);
        Assert.Subset(kept.ToHashSet(), new HashSet<long> { 1001, 1002, 1003 });
        Assert.Equal(81, kept.Count(index => Math.Abs(index - 71_950) <= 2 / Dt));
    }

    [Fact]
    public void Flickering_corrections_are_one_intervention_and_a_pause_or_another_cause_starts_a_new_one()
    {
        var interventions = new Interventions(Dt);
        for (int k = 0; k < 100; k++)
        {
            bool acts = k is (< 20 or >= 60) && k % 2 == 0;
            Moment corrected = At(k) with { Status = StepStatus.Corrected, Cause = k == 10 ? "door" : "wall" };
            interventions.Add(acts ? corrected : At(k));
        }

        Assert.Equal(
            [("wall", 0, 18 * Dt), ("door", 10 * Dt, 10 * Dt), ("wall", 60 * Dt, 98 * Dt)],
            interventions.Finish().Select(each => (each.Cause, each.Start, each.End)));
    }

    [Fact]
    public void Of_too_many_interventions_the_closest_calls_are_listed()
    {
        var interventions = new Interventions(Dt);
        for (int k = 0; k < 1000; k++)
        {
            interventions.Add(At(100 * k) with { Status = StepStatus.Corrected, H = k * 7 % 1000 });
        }

        Assert.Equal(Enumerable.Range(0, 200), interventions.Finish().Select(each => (int)each.Worst.H).Order());
        Assert.Equal(1000, interventions.Count);
    }

    [Fact]
    public void Scenes_are_thinned_to_fit_the_page()
    {
        var scan = new Shape(new Layer("returns", Stroke.Dots, "red"), [0, 0], 1e-3, new byte[6000]);
        Moment[] frames = [.. Enumerable.Range(0, 3000).Select(k => At(k) with { Scene = [scan] })];

        string data = ViewerData.Serialize(new LinearModel(a: [1], b: [1]), plotted: [], frames, listed: frames);

        Assert.InRange(data.Length, 1_500_000, 3_700_000);
    }

    private static Moment At(int step) => new() { Index = step, Time = step * Dt, H = 1 };
}
