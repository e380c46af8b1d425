namespace RiskCbf.Recordings;

/// <summary>A run of messages that is read in one piece, such as an MCAP chunk.</summary>
/// <param name="File">The file that holds it.</param>
/// <param name="StartTime">No message in it is earlier.</param>
/// <param name="From">Where it begins, in the file's own terms.</param>
/// <param name="To">Where it ends, likewise.</param>
internal readonly record struct MessageBlock(StorageFile File, long StartTime, long From, long To);

/// <summary>
/// One file of a recording. Opening it finds its topics and divides it into blocks without trusting any index, so a
/// missing index costs nothing and damage costs only the blocks that it touches.
/// </summary>
/// <param name="name">The path to show the user, which is not the path read if the file had to be unpacked.</param>
/// <param name="warn">Hears what is lost.</param>
internal abstract class StorageFile(string name, Action<string> warn)
{
    /// <summary>The limit for a message or a chunk once it is decompressed.</summary>
    public const int MaxBlockBytes = 256 << 20;

    /// <summary>About what a message takes in memory apart from its data.</summary>
    public const int BytesBesideAMessage = 64;

    private const int BlockBytes = 1 << 20;

    private readonly List<MessageBlock> _blocks = [];
    private long _roomInBlock;

    public IReadOnlyList<MessageBlock> Blocks => _blocks;

    /// <summary>The number of messages on each topic.</summary>
    public Dictionary<BagTopic, long> Counts { get; } = [];

    /// <summary>The messages of a block that are on the wanted topics, in any order.</summary>
    public abstract List<BagMessage> Read(MessageBlock block, IReadOnlySet<BagTopic> wanted);

    protected void Warn(string loss) => warn($"{name}: {loss}");

    protected void Count(BagTopic topic, long messages) => Counts[topic] = Counts.GetValueOrDefault(topic) + messages;

    /// <summary>Adds a block that stands alone.</summary>
    protected void AddBlock(long startTime, long from, long to)
    {
        _blocks.Add(new(this, startTime, from, to));
        EndBlock();
    }

    /// <summary>Adds a message to the last block, or to a new one if that is full.</summary>
    protected void AddToBlock(long time, long from, long to, long bytes)
    {
        if (bytes >= _roomInBlock)
        {
            _blocks.Add(new(this, time, from, to));
            _roomInBlock = BlockBytes;
        }

        _blocks[^1] = _blocks[^1] with { StartTime = Math.Min(_blocks[^1].StartTime, time), To = to };
        _roomInBlock -= bytes + BytesBesideAMessage;
    }

    protected void EndBlock() => _roomInBlock = 0;
}
