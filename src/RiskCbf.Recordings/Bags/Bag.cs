using RiskCbf.Ros;

namespace RiskCbf.Recordings.Bags;

/// <summary>A rosbag2 recording, as a folder or a single file. docs/logs.md says what is read and recovered.</summary>
/// <example>
/// <code>
/// using var bag = Bag.Open(path, warn);
/// var odometry = bag.Require("/odom", "nav_msgs/msg/Odometry");
/// foreach (var (topic, time, data) in bag.Read([odometry])) { }
/// </code>
/// </example>
internal sealed class Bag : IDisposable
{
    private const int MaxWarnings = 50;
    private const long MaxWaitingBytes = 512 << 20;

    private readonly string _path;
    private readonly Action<string> _warn;
    private readonly HashSet<string> _warned = [];
    private readonly StorageOpener _opener;
    private readonly List<StorageFile> _files = [];

    private Bag(string path, Action<string> warn)
    {
        (_path, _warn) = (path, warn);
        _opener = new(Warn);
    }

    /// <summary>Every topic, in the order of their names.</summary>
    public IReadOnlyList<BagTopic> Topics { get; private set; } = [];

    /// <summary>Whether a path is a recording rather than a CSV log: by its name, or else by its first bytes.</summary>
    public static bool IsBag(string path) =>
        Directory.Exists(path) || BagFolder.IsMetadata(path)
        || BagFolder.IsStorage(Path.GetFileName(path)) || Path.GetExtension(path) == ".bag"
        || (IsPlainFile(path) && StorageOpener.Recognises(path));

    /// <param name="path">A folder, its <c>metadata.yaml</c>, or one file.</param>
    /// <param name="warn">Hears once of each loss, now or during <see cref="Read"/>.</param>
    /// <param name="progress">Hears the share of the opening that is done, at each whole percent.</param>
    /// <exception cref="InputException">Nothing at the path can be read.</exception>
    public static Bag Open(string path, Action<string> warn, Action<double>? progress = null)
    {
        var isMetadata = BagFolder.IsMetadata(path) && File.Exists(path);
        var bag = new Bag(isMetadata ? Path.GetDirectoryName(Path.GetFullPath(path))! : path, warn);
        try
        {
            bag.OpenFiles(InPercents(progress));
            return bag;
        }
        catch
        {
            bag.Dispose();
            throw;
        }
    }

    /// <summary>How many messages the topic has. Damage that only reading finds can leave fewer.</summary>
    public long CountOf(BagTopic topic) => _files.Sum(file => file.Counts.GetValueOrDefault(topic));

    /// <summary>The ROS 2 topics that have messages of one of these types, or of any if none is given.</summary>
    public IEnumerable<BagTopic> TopicsOf(params IReadOnlyCollection<string> types) => Topics
        .Where(topic => topic.Encoding == "cdr" && (types.Count == 0 || types.Contains(topic.Type)))
        .Where(topic => CountOf(topic) > 0);

    /// <summary>The topic of this name, with or without its first slash, among <see cref="TopicsOf"/>.</summary>
    public BagTopic? Find(string name, params IReadOnlyCollection<string> types) =>
        TopicsOf(types).FirstOrDefault(topic => IsNamed(topic, name));

    /// <summary>As <see cref="Find"/>, but says what is wrong and which topics would fit.</summary>
    /// <exception cref="InputException">There is no such topic.</exception>
    public BagTopic Require(string name, params IReadOnlyCollection<string> types) =>
        Find(name, types) ?? throw new InputException(WhyNot(name, types));

    /// <summary>Why <see cref="Find"/> finds nothing, with the topics that would fit.</summary>
    public string WhyNot(string name, params IReadOnlyCollection<string> types)
    {
        var cause = Topics.FirstOrDefault(topic => IsNamed(topic, name)) switch
        {
            null => "is not in the recording",
            { Encoding: not "cdr" } other => $"is encoded as {InputException.Quote(other.Encoding)}, not as CDR",
            var other when CountOf(other) == 0 => "has no messages",
            var other => $"has the type {InputException.Quote(other.Type)}",
        };
        var wanted = string.Join(" or ", types);
        var choices = types.Count > 0 && TopicsOf(types).Any()
            ? $"These topics have {wanted}:{Table(TopicsOf(types))}"
            : $"{(types.Count > 0 ? $"No topic has {wanted}. " : "")}The recording has:{Table(TopicsOf())}";
        return $"{_path}: the topic {InputException.Quote(name)} {cause}. {choices}";
    }

    /// <summary>Streams the messages of some topics in the order of their times. It may be called again.</summary>
    /// <param name="topics">Some of <see cref="Topics"/>.</param>
    /// <param name="progress">Hears the share that has been read, at each whole percent.</param>
    public IEnumerable<BagMessage> Read(IEnumerable<BagTopic> topics, Action<double>? progress = null)
    {
        var report = InPercents(progress);
        var wanted = topics.ToHashSet();
        var blocks = _files.SelectMany(file => file.Blocks).OrderBy(block => block.StartTime).ToList();
        var waiting = new PriorityQueue<BagMessage, (long Time, long Arrival)>();
        long waitingBytes = 0, arrivals = 0, latest = long.MinValue;

        // Blocks may overlap in time. A message is safe to give out once every block that starts by its time is in.
        for (var next = 0; next < blocks.Count || waiting.Count > 0;)
        {
            if (next < blocks.Count && (waiting.Count == 0 || blocks[next].StartTime <= waiting.Peek().Time))
            {
                foreach (var loaded in blocks[next].File.Read(blocks[next], wanted))
                {
                    waiting.Enqueue(loaded, (loaded.Time, arrivals++));
                    waitingBytes += loaded.Data.Length + StorageFile.BytesBesideAMessage;
                }

                report((double)++next / blocks.Count);
                if (waitingBytes > MaxWaitingBytes)
                {
                    throw new InputException(
                        $"{_path}: putting the messages in order needs over the limit of {MaxWaitingBytes >> 20} MiB");
                }

                continue;
            }

            var message = waiting.Dequeue();
            waitingBytes -= message.Data.Length + StorageFile.BytesBesideAMessage;
            if (message.Time < latest)
            {
                Warn($"{_path}: messages that are earlier than their chunk says are skipped");
            }
            else if (Unpack(message) is { } data)
            {
                latest = message.Time;
                yield return message with { Data = data };
            }
        }
    }

    public void Dispose() => _opener.Dispose();

    // Looking into a pipe, such as /dev/stdin, would use up its first bytes.
    private static bool IsPlainFile(string path) =>
        File.Exists(path) && new FileInfo(path) is { Length: > 0, LinkTarget: null };

    private static bool IsNamed(BagTopic topic, string name) => topic.Name.TrimStart('/') == name.TrimStart('/');

    private static Action<double> InPercents(Action<double>? progress)
    {
        var reported = -1;
        return share =>
        {
            if ((int)(100 * share) != reported)
            {
                reported = (int)(100 * share);
                progress?.Invoke(reported / 100.0);
            }
        };
    }

    private string Table(IEnumerable<BagTopic> topics) => string.Concat(topics
        .Select(t => $"\n  {InputException.Quote(t.Name)}: {CountOf(t):N0} of {InputException.Quote(t.Type)}")
        .DefaultIfEmpty(" no messages"));

    private void OpenFiles(Action<double> progress)
    {
        var paths = Directory.Exists(_path) ? BagFolder.FilesIn(_path, Warn) : [_path];
        foreach (var (index, path) in paths.Index())
        {
            try
            {
                _files.Add(_opener.Open(path, share => progress((index + share) / paths.Count)));
            }
            catch (InputException error) when (_files.Count > 0 || index < paths.Count - 1)
            {
                Warn($"{error.Message}, so it is skipped");
            }
        }

        var topics = _files.SelectMany(file => file.Counts.Keys).Distinct();
        Topics = [.. topics.OrderBy(topic => topic.Name, StringComparer.Ordinal)];
    }

    // Compression by message is told by each message's first bytes, since the metadata that declares it may be lost.
    private byte[]? Unpack(BagMessage message)
    {
        if (!Decompression.IsZstd(message.Data))
        {
            return message.Data;
        }

        using var data = new MemoryStream();
        var outcome = Decompression.Copy("zstd", new MemoryStream(message.Data), data, StorageFile.MaxBlockBytes);
        if (outcome == Unpacked.Whole)
        {
            return data.ToArray();
        }

        Warn($"{_path}: compressed messages on {InputException.Quote(message.Topic.Name)} that are damaged, or larger "
            + $"than the limit of {StorageFile.MaxBlockBytes >> 20} MiB, are skipped");
        return null;
    }

    private void Warn(string warning)
    {
        if (_warned.Count <= MaxWarnings && _warned.Add(warning))
        {
            _warn(_warned.Count <= MaxWarnings ? warning : $"{_path}: there is more damage than is listed here");
        }
    }
}
