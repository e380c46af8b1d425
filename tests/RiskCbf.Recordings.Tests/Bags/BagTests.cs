using RiskCbf.Recordings.Bags;
using RiskCbf.Recordings.Mcap;
using RiskCbf.Ros;
using RiskCbf.Testing;
using static RiskCbf.Recordings.Tests.Bags.SampleBags;

namespace RiskCbf.Recordings.Tests.Bags;

public sealed class BagTests : IDisposable
{
    private static readonly Dictionary<string, Func<long[], byte[]>> Formats = new()
    {
        ["indexed"] = times => IndexedMcap(times),
        ["no chunks"] = times => BareMcap(times, null),
        ["plain chunk"] = times => BareMcap(times, ""),
        ["zstd chunk"] = times => BareMcap(times, "zstd"),
        ["lz4 chunk"] = times => BareMcap(times, "lz4"),
        ["mcap by file"] = times => Zstd(BareMcap(times, null)),
        ["mcap by message"] = times => BareMcap(times, null, Zstd),
        ["sqlite"] = times => Database(times),
        ["sqlite by file"] = times => Zstd(Database(times)),
        ["sqlite by message"] = times => Database(times, Zstd),
    };

    private readonly TemporaryFolder _folder = new();
    private readonly List<string> _warnings = [];

    public static TheoryData<string> FormatNames => [.. Formats.Keys];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(FormatNames))]
    public void Every_format_gives_its_messages_in_time_order(string format)
    {
        var shuffled = Times(5000);
        new Random(1).Shuffle(shuffled);
        using var bag = Open(Formats[format](shuffled));

        Assert.Equal(Times(5000), TimesIn(bag));
        Assert.Equal([("/even", 2500), ("/odd", 2500)], bag.Topics.Select(t => (t.Name, (int)bag.CountOf(t))));
        Assert.Equal(2500, bag.Read([bag.Require("odd", SampleBags.Type.Name)]).Count(m => m.Time % 2 == 1));
        Assert.Empty(_warnings);
    }

    // Compressed data can be read only in whole blocks: 128 KiB for zstd, 64 KiB for LZ4.
    [Theory]
    [InlineData("indexed", 15_000)]
    [InlineData("no chunks", 0)]
    [InlineData("plain chunk", 0)]
    [InlineData("zstd chunk", 128 << 10)]
    [InlineData("lz4 chunk", 64 << 10)]
    [InlineData("mcap by file", 128 << 10)]
    [InlineData("sqlite", 10_000)]
    [InlineData("sqlite by file", 128 << 10)]
    public void A_file_cut_at_70_percent_gives_every_whole_message_and_a_warning(string format, int blockBytes)
    {
        var whole = Formats[format](Times(4000));
        var cut = whole[..(whole.Length * 7 / 10)];
        using var bag = Open(cut);

        var times = TimesIn(bag);

        // Incompressible data stands in the file as it is, so a search tells which messages were there.
        var reached = whole.AsSpan().LastIndexOf(DataAt(times[^1] + 1).AsSpan(^16));
        Assert.InRange(reached + 16, cut.Length - blockBytes + 1, whole.Length);
        Assert.Equal(Times(times.Length), times);
        Assert.Equal(times.Length, bag.Topics.Sum(bag.CountOf));
        Assert.Contains(_warnings, warning => warning.Contains("cut off"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(8)]
    [InlineData(500)]
    public void Damage_to_a_chunk_loses_that_chunk_alone(int offset)
    {
        var file = IndexedMcap(Times(1000));
        var chunks = Enumerable.Range(0, file.Length).Where(at => ChunkHeader.TryRead(file.AsSpan(at)) is not null);
        var (damaged, after) = (chunks.ElementAt(5), chunks.ElementAt(6));
        var (from, to) = (StartTime(damaged), StartTime(after));
        file[damaged + offset] ^= 0x06;
        using var bag = Open(file);

        Assert.Equal(Times(1000).Where(time => time < from || time >= to), TimesIn(bag));
        Assert.Contains("damaged", Assert.Single(_warnings));

        long StartTime(int at) => ChunkHeader.TryRead(file.AsSpan(at))!.Value.StartTime;
    }

    [Fact]
    public void A_split_bag_without_metadata_is_merged_with_a_warning()
    {
        _folder.Write("a_10.mcap", IndexedMcap(Times(100, first: 200)));
        _folder.Write("a_9.db3.zstd", Zstd(Database(Times(100, first: 100))));
        _folder.Write("a_8.db3", Database(Times(100)));
        _folder.Write("a_8.db3.zstd", "the recorder was stopped while it compressed this");
        _folder.Write("a_11.mcap", "");
        using var bag = Bag.Open(_folder.Root, _warnings.Add);

        Assert.Equal(Times(300), TimesIn(bag));
        Assert.Collection(
            _warnings,
            warning => Assert.Contains("metadata.yaml is missing", warning),
            warning => Assert.EndsWith("a_11.mcap: this is an empty file, so it is skipped", warning));
    }

    [Theory]
    [InlineData("metadata.yaml")]
    [InlineData("metadata.YAML")]
    public void Files_that_the_metadata_and_the_folder_disagree_on_are_named(string name)
    {
        _folder.Write("a_0.mcap", IndexedMcap(Times(10)));
        _folder.Write("copy.mcap", IndexedMcap(Times(10)));
        var metadata = "rosbag2_bagfile_information: {relative_file_paths: [a/a_0.mcap, ../a_1.mcap]}";
        using var bag = Bag.Open(_folder.Write(name, metadata), _warnings.Add);

        Assert.Equal(Times(10), TimesIn(bag));
        Assert.Collection(
            _warnings,
            warning => Assert.Contains("'a_1.mcap' is missing", warning),
            warning => Assert.Contains("'copy.mcap' is not listed", warning));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_database_with_a_write_ahead_log_is_read_whole_and_left_untouched(bool killed)
    {
        var recording = Directory.CreateDirectory(_folder.PathOf("a bag?#%20")).FullName;
        using (var recorder = Record(_folder.PathOf("a.db3"), Times(50), "journal_mode = WAL"))
        {
            if (!killed)
            {
                recorder.Close();
            }

            Array.ForEach(Directory.GetFiles(_folder.Root), f => File.Copy(f, $"{recording}/{Path.GetFileName(f)}"));
        }

        var before = Snapshot();
        using var bag = Bag.Open(Path.Combine(recording, "a.db3"), _warnings.Add);

        Assert.Equal(Times(50), TimesIn(bag));
        Assert.Equal(before, Snapshot());
        Assert.Equal(killed ? 3 : 1, before.Length);

        byte[][] Snapshot() => [.. Directory.GetFiles(recording).Order().Select(File.ReadAllBytes)];
    }

    [Theory]
    [InlineData("/none", "test_msgs/msg/Bytes", "is not in the recording. These topics have test_msgs/msg/Bytes:")]
    [InlineData("/odd", "a/msg/B", "has the type 'test_msgs/msg/Bytes'. No topic has a/msg/B. The recording has:")]
    public void A_missing_topic_gets_a_list_of_those_that_fit(string topic, string type, string message)
    {
        using var bag = Open(IndexedMcap(Times(3)));
        Assert.EndsWith(
            $"'{topic}' {message}\n  '/even': 2 of 'test_msgs/msg/Bytes'\n  '/odd': 1 of 'test_msgs/msg/Bytes'",
            Assert.Throws<InputException>(() => bag.Require(topic, type)).Message);
    }

    [Theory]
    [InlineData("", "an empty file")]
    [InlineData("#ROSBAG V2.0\n", "a ROS 1 bag")]
    [InlineData("t,x0\n", "neither an MCAP file nor a sqlite3 database")]
    [InlineData("SQLite format 3\0", "a database whose header is damaged")]
    public void What_is_no_recording_is_refused_by_name(string content, string cause)
    {
        var path = _folder.Write("a.mcap", content);
        Assert.StartsWith(
            $"{path}: this is {cause}", Assert.Throws<InputException>(() => Bag.Open(path, _warnings.Add)).Message);
    }

    [Theory]
    [InlineData(1L << 40, "unpacks to more than the limit of 256 MiB")]
    [InlineData(200L << 20, "is damaged")]
    [InlineData(100, "is damaged")]
    public void A_chunk_is_never_given_the_memory_that_it_claims(long claimed, string warning)
    {
        var packed = Zstd(new byte[1 << 20]);
        var file = McapAround(McapRecord.Create(Opcode.Chunk, 0L, 0L, claimed, 0u, "zstd", packed.LongLength, packed));
        var before = GC.GetAllocatedBytesForCurrentThread();

        using var bag = Open(file);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 8 << 20);
        Assert.Contains(warning, Assert.Single(_warnings));
    }

    [Fact]
    public void A_file_that_unpacks_without_end_is_refused()
    {
        var frame = Zstd(new byte[16 << 20]);
        byte[] bomb = [.. Enumerable.Repeat(frame, 100).SelectMany(bytes => bytes)];
        Assert.Contains("more than 1000 times its size", Assert.Throws<InputException>(() => Open(bomb)).Message);
    }

    [Fact]
    public void Messages_come_before_the_rest_is_read_and_progress_ends_at_one()
    {
        using var bag = Open(IndexedMcap(Times(5000)));
        List<double> shares = [];

        Assert.Equal(0, bag.Read(bag.Topics, shares.Add).First().Time);
        Assert.InRange(shares.Max(), 0, 0.02);

        Assert.Equal(5000, bag.Read(bag.Topics, shares.Add).Count());
        Assert.Equal(1, shares[^1]);
    }

    [Fact]
    public void A_recording_is_told_from_a_csv_log()
    {
        Assert.True(Bag.IsBag(_folder.Root));
        Assert.True(Bag.IsBag(_folder.Write("unnamed", IndexedMcap([]))));
        Assert.False(Bag.IsBag(_folder.Write("log.txt", "x0\n1\n")));
        Assert.False(Bag.IsBag(_folder.PathOf("missing.csv")));
        Assert.False(Bag.IsBag(""));
    }

    [Theory]
    [InlineData("indexed", "no chunks", "plain chunk", "lz4 chunk", "mcap by message", "mcap by file")]
    [InlineData("sqlite")]
    public void A_damaged_recording_is_read_in_order_or_refused_and_nothing_else(params string[] formats) =>
        Fuzz.ReadsOrRefuses([.. formats.Select(format => Formats[format](Times(12)))], seed: 1, rounds: 600, bytes =>
        {
            using var bag = Open(bytes);
            long[] times = [.. bag.Read(bag.Topics).Select(message => message.Time)];
            Assert.Equal(times.Order(), times);
        });

    private Bag Open(byte[] file) => Bag.Open(_folder.Write("recording", file), _warnings.Add);
}
