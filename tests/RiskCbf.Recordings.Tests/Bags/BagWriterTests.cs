using RiskCbf.Recordings.Bags;
using RiskCbf.Ros;
using RiskCbf.Ros.Messages;
using RiskCbf.Testing;

namespace RiskCbf.Recordings.Tests.Bags;

public sealed class BagWriterTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("run: \"1\"")]
    [InlineData("new/run/")]
    [InlineData("run.mcap")]
    public void What_is_written_reads_back(string name)
    {
        Write(name, 1, 2, 3);
        Assert.Equal([1, 2, 3], Read(name));
        Assert.Single(Directory.GetFileSystemEntries(_folder.Root));
    }

    [Theory]
    [InlineData("run")]
    [InlineData("run.mcap")]
    public void A_bag_is_replaced_only_when_asked_and_only_by_a_whole_one(string name)
    {
        Write(name, 1);
        Assert.Contains("exists already", Assert.Throws<InputException>(() => Write(name, 2)).Message);
        using (var unfinished = new BagWriter(_folder.PathOf(name), replace: true))
        {
            unfinished.Write("/time", 3, new Time());
        }

        Assert.Equal([1], Read(name));
        using (var second = new BagWriter(_folder.PathOf(name), replace: true))
        {
            second.Write("/time", 4, new Time { Sec = 4 });
            second.Complete();
        }

        Assert.Equal([4], Read(name));
        Assert.Single(Directory.GetFileSystemEntries(_folder.Root));
    }

    [Fact]
    public void A_bag_that_appears_meanwhile_is_not_replaced()
    {
        using var slow = new BagWriter(_folder.PathOf("run"));
        Write("run", 1);
        Assert.Throws<InputException>(slow.Complete);
        Assert.Equal([1], Read("run"));
    }

    [Fact]
    public void A_folder_that_holds_anything_else_is_never_replaced()
    {
        Write("run", 1);
        _folder.Write("run/notes.txt", "mine");
        var refusal = Assert.Throws<InputException>(() => new BagWriter(_folder.PathOf("run"), replace: true));
        Assert.Contains("not just a bag", refusal.Message);
    }

    private void Write(string name, params int[] seconds)
    {
        using var writer = new BagWriter(_folder.PathOf(name));
        Array.ForEach(seconds, second => writer.Write("/time", second, new Time { Sec = second }));
        writer.Complete();
    }

    private int[] Read(string name)
    {
        using var bag = Bag.Open(_folder.PathOf(name), Assert.Fail);
        var time = new Time();
        return
        [
            .. bag.Read([bag.Require("/time", Time.RosType.Name)])
                .Select(message => CdrReader.TryDecode(message.Data, time) ? time.Sec : -1),
        ];
    }
}
