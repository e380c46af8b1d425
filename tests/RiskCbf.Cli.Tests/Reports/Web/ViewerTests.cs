using PuppeteerSharp;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage.Inputs;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Reports.Web;

/// <summary>Reports in a real browser, used with the mouse and the keyboard.</summary>
public sealed class ViewerTests(Chromium browser) : IClassFixture<Chromium>, IDisposable
{
    private const string Readout = "document.getElementById('readout').textContent";
    private const string TimeRange = "document.getElementById('plots').layout.xaxis.range";

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task An_intervention_leads_to_its_moment_and_the_slider_moves_the_scene()
    {
        await using IPage page = await OpenReplay(Repository.PathOf("config/mobile_base.yaml"), DriveAtAWall());

        // It opens on the last step, with the front of the base 0.1 m from the wall.
        Assert.Equal(4.9, await FarthestX(page, "footprint"), 0.01);
        Assert.Equal(5, await FarthestX(page, "binding returns"), 0.01);

        await page.ClickAsync("#interventions tr.corrected");
        await page.WaitForExpressionAsync($"{Readout}.includes('corrected: laser')");
        Assert.InRange((await page.EvaluateExpressionAsync<double[]>(TimeRange))[0], 4, 8);

        await page.FocusAsync("#slider");
        await page.Keyboard.PressAsync("Home");
        await page.WaitForExpressionAsync($"{Readout}.includes('unchanged')");
        double time = await page.EvaluateExpressionAsync<double>($"parseFloat({Readout})");
        Assert.Equal(0.5 * time + 0.2, await FarthestX(page, "footprint"), 0.03);
        Assert.Empty(browser.Complaints);
    }

    [Fact]
    public async Task Plots_zoom_together_and_users_text_stays_text()
    {
        const string Name = "</script><a href=//example.invalid>x</a><img src=x>&amp;";
        string config = _folder.Write("cart.yaml", $$"""
            safety_filter:
              ros__parameters:
                dt: 0.1
                alpha: 0.8
                risk: {epsilon: 0.1}
                disturbance: {stddev: [0.001]}
                model: {type: joints, joints: ["{{Name}}"], interface: velocity}
                safe_sets: [range]
                range: {type: box, min: [-1.0], max: [1.0]}
            """);
        string rows = string.Concat(Enumerable.Range(0, 100).Select(k => $"{k / 100.0},5\n"));
        await using IPage page = await OpenReplay(config, _folder.Write("log.csv", $"x0,u_nom0\n{rows}"));

        // The second row of plots is h.
        BoundingBox plot = await (await page.QuerySelectorAsync("#plots .xy2 .nsewdrag")).BoundingBoxAsync();
        await page.Mouse.MoveAsync(plot.X + plot.Width * 0.5m, plot.Y + 50);
        await page.Mouse.DownAsync();
        await page.Mouse.MoveAsync(plot.X + plot.Width * 0.7m, plot.Y + 50, new() { Steps = 3 });
        await page.Mouse.UpAsync();
        await page.WaitForExpressionAsync($"{TimeRange}[0] > 4 && {TimeRange}[1] < 8");
        await page.WaitForExpressionAsync("document.getElementById('plots').layout.yaxis4.range[0] > 0.4");

        await page.Mouse.MoveAsync(plot.X + plot.Width * 0.3m, plot.Y + 60, new() { Steps = 3 });
        await page.WaitForExpressionAsync("document.querySelector('#plots .hoverlayer').textContent.includes('sent')");
        Assert.Contains(Name, await TextOf(page, "#plots .hoverlayer"));
        Assert.Contains(Name, await TextOf(page, "#plots .infolayer"));
        Assert.Contains(Name, await TextOf(page, "#interventions"));
        Assert.Empty(await page.QuerySelectorAllAsync("#viewer img, #viewer svg a, #side a"));
        Assert.Empty(browser.Complaints);
    }

    private static Task<string> TextOf(IPage page, string selector) =>
        page.EvaluateFunctionAsync<string>("selector => document.querySelector(selector).textContent", selector);

    private static Task<double> FarthestX(IPage page, string layer) => page.EvaluateFunctionAsync<double>(
        "name => Math.max(...document.getElementById('scene').data.find(trace => trace.name === name).x)", layer);

    private Task<IPage> OpenReplay(string config, string log)
    {
        var outcome = Outcome.Of("replay", config, log, "--report", _folder.PathOf("report.html"));
        Assert.True(outcome.Code == 0, outcome.Messages);
        return browser.Open(_folder.PathOf("report.html"));
    }

    /// <summary>A base that drives at 0.5 m/s from x = 0 to 4.7, towards a wall at x = 5.</summary>
    private string DriveAtAWall()
    {
        using var bag = new BagWriter(_folder.PathOf("bag"));
        for (int k = 0; k <= 188; k++)
        {
            long time = Nanoseconds.FromSeconds(100 + 0.05 * k);
            double x = 0.025 * k;
            bag.Write("/state", time, new Odometry
            {
                Header = { Stamp = { Nanoseconds = time }, FrameId = "odom" },
                ChildFrameId = "base_link",
                Pose = { Pose = { Position = { X = x }, Orientation = { W = 1 } } },
                Twist = { Twist = { Linear = { X = 0.5 } } },
            });
            var scan = new LaserScan
            {
                Header = { Stamp = { Nanoseconds = time }, FrameId = "base_link" },
                AngleMin = -1,
                AngleMax = 1,
                AngleIncrement = 0.02f,
                RangeMax = 20,
            };
            scan.Ranges.Set([.. Enumerable.Range(-50, 101).Select(beam => (float)((5 - x) / Math.Cos(0.02 * beam)))]);
            bag.Write("/scan", time, scan);
            bag.Write("/nominal_command", time + 1, new Twist { Linear = { X = 0.5 } });
        }

        bag.Complete();
        return _folder.PathOf("bag");
    }
}
