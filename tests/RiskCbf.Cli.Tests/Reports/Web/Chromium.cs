using PuppeteerSharp;

namespace RiskCbf.Cli.Tests.Reports.Web;

/// <summary>A headless browser that can resolve no host. A test that opens a page is skipped without one.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private const string NoHosts = "--host-resolver-rules=\"MAP * ~NOTFOUND\"";

    private IBrowser? _browser;

    /// <summary>The page's uncaught errors, its console's errors, and its requests for anything but itself.</summary>
    public List<string> Complaints { get; } = [];

    public async ValueTask InitializeAsync()
    {
        string? program = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':')
            .SelectMany(folder => new[] { Path.Combine(folder, "chromium"), Path.Combine(folder, "google-chrome") })
            .FirstOrDefault(File.Exists);
        if (program is not null)
        {
            // As root, it does not start with its sandbox.
            string[] sandbox = Environment.IsPrivilegedProcess ? ["--no-sandbox"] : [];
            _browser = await Puppeteer.LaunchAsync(new LaunchOptions
            {
                ExecutablePath = program,
                Args = ["--disable-gpu", "--disable-component-update", NoHosts, .. sandbox],
                DefaultViewport = new ViewPortOptions { Width = 1400, Height = 1200 },
                Timeout = 120_000,
            });
        }
    }

    /// <summary>Opens a report, and waits until it is drawn.</summary>
    public async Task<IPage> Open(string path)
    {
        Assert.SkipWhen(_browser is null, "There is no chromium on the PATH.");
        string url = new Uri(path).AbsoluteUri;
        Complaints.Clear();
        IPage page = await _browser.NewPageAsync();
        page.DefaultTimeout = 60_000;
        page.PageError += (_, error) => Complaints.Add(error.Message);
        page.Console += (_, line) => ComplainIf(line.Message.Type == ConsoleType.Error, line.Message.Text);
        page.Request += (_, sent) => ComplainIf(
            sent.Request.Url != url && !sent.Request.Url.StartsWith("data:", StringComparison.Ordinal),
            sent.Request.Url);
        await page.GoToAsync(url);
        await page.WaitForSelectorAsync("body[data-ready]");
        return page;
    }

    public ValueTask DisposeAsync() => _browser?.DisposeAsync() ?? ValueTask.CompletedTask;

    private void ComplainIf(bool condition, string complaint)
    {
        if (condition)
        {
            Complaints.Add(complaint);
        }
    }
}
