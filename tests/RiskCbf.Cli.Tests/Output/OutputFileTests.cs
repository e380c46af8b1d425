using System.Diagnostics;
using System.Runtime.Versioning;
using RiskCbf.Cli.Tests.Calibrate;
using RiskCbf.Recordings;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Output;

[SupportedOSPlatform("linux")]
public sealed class OutputFileTests : IDisposable
{
    private const string Page = "<!DOCTYPE html>";

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_report_is_written_through_a_link()
    {
        string target = _folder.Write("old.html", "old");
        FileSystemInfo link = File.CreateSymbolicLink(_folder.PathOf("latest.html"), target);

        Assert.Equal(0, Replay("--report", link.FullName).Code);

        Assert.Equal(target, new FileInfo(link.FullName).LinkTarget);
        Assert.StartsWith(Page, File.ReadAllText(target));
    }

    [Fact]
    public void A_link_does_not_let_a_report_overwrite_another_kind_of_file()
    {
        File.CreateSymbolicLink(_folder.PathOf("page.html"), _folder.Write("notes.txt", "mine"));
        Replay("--report", _folder.PathOf("page.html")).AssertRefused("will not replace it");
    }

    [Fact]
    public async Task A_report_is_written_into_a_pipe()
    {
        string pipe = MakePipe("pipe");
        Task<string> reader = Task.Run(() =>
        {
            using var text = new StreamReader(File.Open(pipe, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
            return text.ReadToEnd();
        });

        Assert.Equal(0, Replay("--report", pipe).Code);

        Assert.False(FileStatus.Of(pipe)!.Value.IsRegularFile);
        Assert.StartsWith(Page, await reader);
    }

    [Theory]
    [InlineData("--report", "kept.html")]
    [InlineData("--output", "kept.mcap")]
    public void A_read_only_file_is_kept(string option, string name)
    {
        string path = _folder.Write(name, "mine");
        File.SetUnixFileMode(path, UnixFileMode.UserRead);

        Replay(option, path, "--force").AssertRefused(name, "read-only");

        Assert.Equal("mine", File.ReadAllText(path));
    }

    [Fact]
    public void A_read_only_portrait_is_kept()
    {
        File.SetUnixFileMode(_folder.Write("filter.svg", "mine"), UnixFileMode.UserRead);
        Outcome.Of("simulate", Repository.PathOf("config/pendulum_polytope.yaml"), "--portraits", _folder.Root)
            .AssertRefused("filter.svg", "read-only");
    }

    [Fact]
    public void A_bag_does_not_replace_a_pipe() =>
        Replay("--output", MakePipe("pipe.mcap"), "--force").AssertRefused("not just a bag");

    [Fact]
    public void A_bag_replaces_what_a_link_leads_to()
    {
        string target = _folder.Write("old.mcap", "old");
        FileSystemInfo link = File.CreateSymbolicLink(_folder.PathOf("latest.mcap"), target);

        Assert.Equal(0, Replay("--output", link.FullName, "--force").Code);

        Assert.Equal(target, new FileInfo(link.FullName).LinkTarget);
        Assert.Contains("MCAP", File.ReadAllText(target));
    }

    private string MakePipe(string name)
    {
        using var mkfifo = Process.Start("mkfifo", [_folder.PathOf(name)]);
        mkfifo.WaitForExit();
        return _folder.PathOf(name);
    }

    private Outcome Replay(params string[] options) => Outcome.Of([
        "replay",
        _folder.Write("cart.yaml", Cart.Config),
        Cart.Bag(_folder.PathOf("bag"), new Cart { Steps = 5 }.Rows(), time => time),
        "-p", "disturbance.stddev:=[0.001, 0.002]",
        "-p", "nominal.message:=Float64MultiArray",
        "-r", "nominal_command:=/motor",
        .. options,
    ]);
}
