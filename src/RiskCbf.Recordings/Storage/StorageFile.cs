namespace RiskCbf.Recordings.Storage;

/// <summary>
/// One file of a bag. Opening it finds its topics and divides it into blocks without trusting any index, so a missing
/// index costs nothing and damage costs only the blocks that it touches.
/// </summary>
/// <param name="name">The path to show the user, which is not the path read if the file had to be decompressed.</param>
/// <param name="warn">Is told what is lost.</param>
internal abstract class StorageFile(string name, Action<string> warn)
{
    /// <summary>The limit for a message or a chunk once it is decompressed.</summary>
    public const int MaxBlockMebibytes = 256;

    public const int MaxBlockBytes = MaxBlockMebibytes * 1024 * 1024;

    /// <summary>About what a message takes in memory apart from its data.</summary>
    public const int MessageOverheadBytes = 64;

    // Messages that the file does not group itself are gathered into blocks of about this size.
    private const int TargetBlockBytes = 1024 * 1024;

    private readonly List<MessageBlock> _blocks = [];
    private long _bytesLeftInBlock;

    public IReadOnlyList<MessageBlock> Blocks => _blocks;

    /// <summary>The number of messages on each topic.</summary>
    public Dictionary<BagTopic, long> Counts { get; } = [];

    /// <summary>The messages of a block that are on the wanted topics, in any order.</summary>
    public abstract List<BagMessage> Read(MessageBlock block, IReadOnlySet<BagTopic> wanted);

    protected void Warn(string loss) => warn($"{name}: {loss}");

    protected void AddCount(BagTopic topic, long messages) =>
        Counts[topic] = Counts.GetValueOrDefault(topic) + messages;

    /// <summary>Adds a block to which no further message is added.</summary>
    protected void AddBlock(long startTime, long from, long to)
    {
        _blocks.Add(new MessageBlock(this, startTime, from, to));
        EndBlock();
    }

    /// <summary>Adds a message to the last block, or to a new one if that is full.</summary>
    protected void AddToBlock(long time, long from, long to, long bytes)
    {
        if (bytes >= _bytesLeftInBlock)
        {
            _blocks.Add(new MessageBlock(this, time, from, to));
            _bytesLeftInBlock = TargetBlockBytes;
        }

        MessageBlock last = _blocks[^1];
        _blocks[^1] = last with { StartTime = Math.Min(last.StartTime, time), To = to };
        _bytesLeftInBlock -= bytes + MessageOverheadBytes;
    }

    /// <summary>Makes the next message start a new block.</summary>
    protected void EndBlock() => _bytesLeftInBlock = 0;
}
