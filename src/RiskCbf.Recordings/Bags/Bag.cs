using RiskCbf.Recordings.Storage;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Bags;

/// <summary>A rosbag2 recording, as a folder or a single file. docs/logs.md says what is read and recovered.</summary>
/// <example>
/// <code>
/// using var bag = Bag.Open(path, warn);
/// BagTopic odometry = bag.Require("/odom", "nav_msgs/msg/Odometry");
/// foreach (BagMessage message in bag.Read([odometry])) { }
/// </code>
/// </example>
internal sealed class Bag : IDisposable
{
    private const int MaxWarnings = 50;

    private readonly string _path;
    private readonly Action<string> _warn;
    private readonly HashSet<string> _warnings = [];
    private readonly StorageOpener _opener;
    private readonly List<StorageFile> _files = [];

    private Bag(string path, Action<string> warn)
    {
        _path = path;
        _warn = warn;
        _opener = new StorageOpener(WarnOnce);
    }

    /// <summary>Every topic, in the order of their names.</summary>
    public IReadOnlyList<BagTopic> Topics { get; private set; } = [];

    /// <summary>Whether a path is a bag rather than a CSV log: by its name, or else by its first bytes.</summary>
    public static bool IsBag(string path)
    {
        bool isNamedLikeBag = BagFolder.IsMetadata(path)
            || BagFolder.IsStorage(Path.GetFileName(path))
            || Path.GetExtension(path) == ".bag";
        if (isNamedLikeBag || Directory.Exists(path))
        {
            return true;
        }

        // Looking into a pipe, such as /dev/stdin, would use up its first bytes.
        bool isRegularFile = File.Exists(path) && new FileInfo(path) is { Length: > 0, LinkTarget: null };
        return isRegularFile && StorageOpener.Recognises(path);
    }

    /// <param name="path">A folder, its <c>metadata.yaml</c>, or one file.</param>
    /// <param name="warn">Is told once of each loss, now or during <see cref="Read"/>.</param>
    /// <param name="progress">Is told the share of the opening that is done, at each whole percent.</param>
    /// <exception cref="InputException">Nothing at the path can be read.</exception>
    public static Bag Open(string path, Action<string> warn, Action<double>? progress = null)
    {
        if (BagFolder.IsMetadata(path) && File.Exists(path))
        {
            path = Path.GetDirectoryName(Path.GetFullPath(path))!;
        }

        var bag = new Bag(path, warn);
        try
        {
            bag.OpenFiles(AtWholePercents(progress));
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

    /// <summary>The ROS 2 topics that have messages.</summary>
    public IEnumerable<BagTopic> ReadableTopics() =>
        Topics.Where(topic => topic.Encoding == BagTopic.Cdr && CountOf(topic) > 0);

    /// <summary>The readable topic of this name and type, if there is one.</summary>
    public BagTopic? Find(string name, string type) =>
        ReadableTopics().FirstOrDefault(topic => topic.IsNamed(name) && topic.Type == type);

    /// <summary>As <see cref="Find"/>, but says what is wrong and which topics would fit.</summary>
    /// <exception cref="InputException">There is no such topic.</exception>
    public BagTopic Require(string name, string type) =>
        Find(name, type) ?? throw new InputException(ExplainMissing(name, type));

    /// <summary>Why <see cref="Find"/> finds nothing, with the topics that would fit.</summary>
    public string ExplainMissing(string name, string type)
    {
        BagTopic[] ofThatType = [.. ReadableTopics().Where(topic => topic.Type == type)];
        string choices = ofThatType.Length > 0
            ? $"These topics have {type}:{ListOf(ofThatType)}"
            : $"No topic has {type}. The recording has:{ListOf(ReadableTopics())}";
        return $"{_path}: the topic {InputException.Quote(name)} {FaultOfTopic(name)}. {choices}";
    }

    /// <summary>Streams the messages of some topics in the order of their times. It may be called again.</summary>
    /// <param name="topics">Some of <see cref="Topics"/>.</param>
    /// <param name="progress">Is told the share that has been read, at each whole percent.</param>
    public IEnumerable<BagMessage> Read(IEnumerable<BagTopic> topics, Action<double>? progress = null)
    {
        IEnumerable<MessageBlock> blocks = _files.SelectMany(file => file.Blocks);
        long latestTime = long.MinValue;
        foreach (BagMessage message in TimeOrder.Merge(_path, blocks, topics.ToHashSet(), AtWholePercents(progress)))
        {
            if (message.Time < latestTime)
            {
                WarnOnce($"{_path}: messages that are earlier than their chunk says are skipped");
                continue;
            }

            byte[]? data = Decompress(message);
            if (data is not null)
            {
                latestTime = message.Time;
                yield return message with { Data = data };
            }
        }
    }

    public void Dispose() => _opener.Dispose();

    private static Action<double> AtWholePercents(Action<double>? progress)
    {
        int reportedPercent = -1;
        return share =>
        {
            int percent = (int)(100 * share);
            if (percent != reportedPercent)
            {
                reportedPercent = percent;
                progress?.Invoke(percent / 100.0);
            }
        };
    }

    private void OpenFiles(Action<double> progress)
    {
        List<string> paths = Directory.Exists(_path) ? BagFolder.FilesIn(_path, WarnOnce) : [_path];
        foreach (var (index, path) in paths.Index())
        {
            bool isLastChance = _files.Count == 0 && index == paths.Count - 1;
            try
            {
                _files.Add(_opener.Open(path, share => progress((index + share) / paths.Count)));
            }
            catch (InputException error) when (!isLastChance)
            {
                WarnOnce($"{error.Message}, so it is skipped");
            }
        }

        IEnumerable<BagTopic> topics = _files.SelectMany(file => file.Counts.Keys).Distinct();
        Topics = [.. topics.OrderBy(topic => topic.Name, StringComparer.Ordinal)];
    }

    private string FaultOfTopic(string name)
    {
        BagTopic? topic = Topics.FirstOrDefault(topic => topic.IsNamed(name));
        if (topic is null)
        {
            return "is not in the recording";
        }

        if (topic.Encoding != BagTopic.Cdr)
        {
            return $"is encoded as {InputException.Quote(topic.Encoding)}, not as CDR";
        }

        return CountOf(topic) == 0 ? "has no messages" : $"has the type {InputException.Quote(topic.Type)}";
    }

    private string ListOf(IEnumerable<BagTopic> topics)
    {
        IEnumerable<string> lines = topics.Select(topic =>
            $"\n  {InputException.Quote(topic.Name)}: {CountOf(topic):N0} of {InputException.Quote(topic.Type)}");
        return string.Concat(lines.DefaultIfEmpty(" no messages"));
    }

    /// <summary>The message's CDR bytes, or null if they are lost.</summary>
    private byte[]? Decompress(BagMessage message)
    {
        // The first bytes decide, since the metadata that declares compression by message may be lost.
        if (!Decompression.IsZstd(message.Data))
        {
            return message.Data;
        }

        using var data = new MemoryStream();
        DecompressionResult result =
            Decompression.Copy(Decompression.Zstd, new MemoryStream(message.Data), data, StorageFile.MaxBlockBytes);
        if (result == DecompressionResult.Complete)
        {
            return data.ToArray();
        }

        WarnOnce($"{_path}: compressed messages on {InputException.Quote(message.Topic.Name)} that are damaged, or "
            + $"larger than the limit of {StorageFile.MaxBlockMebibytes} MiB, are skipped");
        return null;
    }

    private void WarnOnce(string warning)
    {
        if (_warnings.Count > MaxWarnings || _warnings.Contains(warning))
        {
            return;
        }

        _warnings.Add(warning);
        _warn(_warnings.Count <= MaxWarnings ? warning : $"{_path}: there is more damage than is listed here");
    }
}
