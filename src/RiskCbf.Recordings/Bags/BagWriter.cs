using RiskCbf.Recordings.Mcap;
using RiskCbf.Ros;
using RiskCbf.Ros.Messages;

namespace RiskCbf.Recordings.Bags;

/// <summary>
/// Writes a rosbag2 folder, or a single file if the path ends in <c>.mcap</c>. The bag grows in a hidden folder beside
/// its place and is moved there by <see cref="Complete"/>, so a run that fails or is stopped leaves nothing.
/// </summary>
internal sealed class BagWriter : IDisposable
{
    private readonly string _givenPath;
    private readonly string _fullPath;
    private readonly bool _replace;
    private readonly bool _isSingleFile;
    private readonly ScratchFolder _scratch;
    private readonly FileStream _file;
    private readonly McapWriter _mcap;
    private readonly CdrWriter _cdr = new();
    private readonly Dictionary<(string Topic, string Type), ushort> _channelIds = [];

    /// <param name="path">Where the bag goes. A link is followed, and stays.</param>
    /// <param name="replace">Whether a bag that is there may be replaced. Anything else there never is.</param>
    /// <exception cref="InputException">The path is taken, or cannot be written.</exception>
    public BagWriter(string path, bool replace = false)
    {
        _givenPath = path;
        _replace = replace;
        try
        {
            _fullPath = FileStatus.FollowLinks(path);
            _isSingleFile = Path.GetExtension(path.TrimEnd('/')).Equals(".mcap", StringComparison.OrdinalIgnoreCase);
            RefuseIfTaken();
            string hidden = Path.Combine(Path.GetDirectoryName(_fullPath)!, $".risk-cbf-{Path.GetRandomFileName()}");
            _scratch = new ScratchFolder(Directory.CreateDirectory(hidden).FullName);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{path}: cannot write there: {error.Message}", error);
        }

        string folder = Directory.CreateDirectory(Path.Combine(_scratch.Root, "new")).FullName;
        string bagName = Path.GetFileName(_fullPath).TrimStart('.');
        _file = File.Create(Path.Combine(folder, $"{bagName}_0.mcap"));
        _mcap = new McapWriter(_file);
    }

    /// <param name="topic">A full name, such as <c>/command</c>.</param>
    /// <param name="time">The receive time in nanoseconds, not below zero.</param>
    /// <param name="message">What to record.</param>
    public void Write<T>(string topic, long time, T message)
        where T : IMessage<T> => Write(topic, T.RosType, time, _cdr.Encode(message));

    /// <summary>Writes a message that is already serialized.</summary>
    public void Write(string topic, MessageType type, long time, ReadOnlySpan<byte> data)
    {
        if (!_channelIds.TryGetValue((topic, type.Name), out ushort channelId))
        {
            channelId = _mcap.AddChannel(topic, type);
            _channelIds.Add((topic, type.Name), channelId);
        }

        _mcap.Write(channelId, time, data);
    }

    /// <summary>Finishes the bag and puts it in its place.</summary>
    public void Complete()
    {
        _mcap.Complete();
        _file.Flush(flushToDisk: true);
        _file.Dispose();
        RefuseIfTaken();
        if (_isSingleFile)
        {
            File.Move(_file.Name, _fullPath, _replace);
            return;
        }

        string folder = Path.GetDirectoryName(_file.Name)!;
        string metadata = BagMetadata.Describe(Path.GetFileName(_file.Name), _mcap);
        File.WriteAllText(Path.Combine(folder, BagFolder.MetadataName), metadata);
        if (Directory.Exists(_fullPath))
        {
            Directory.Move(_fullPath, Path.Combine(_scratch.Root, "old"));
        }

        Directory.Move(folder, _fullPath);
    }

    public void Dispose()
    {
        // First, since closing the file fails too when the disk is full.
        _scratch.Dispose();
        _mcap.Dispose();
        _file.Dispose();
    }

    private static bool IsPlainFile(string path) =>
        FileStatus.Of(path) is { IsRegularFile: true } && new FileInfo(path).LinkTarget is null;

    private static bool IsPartOfABag(string path)
    {
        string name = Path.GetFileName(path);
        return IsPlainFile(path) && (name == BagFolder.MetadataName || BagFolder.IsStorage(name));
    }

    private void RefuseIfTaken()
    {
        if (FileStatus.Of(_fullPath) is not { } status)
        {
            return;
        }

        string[] entries = status.IsFolder ? Directory.GetFileSystemEntries(_fullPath) : [];
        bool isBag = _isSingleFile ? status.IsRegularFile : status.IsFolder && entries.All(IsPartOfABag);
        if (!isBag)
        {
            throw new InputException($"{_givenPath}: it exists already, and is not just a bag; choose another name");
        }

        if (status.IsReadOnly || entries.Any(entry => FileStatus.Of(entry) is { IsReadOnly: true }))
        {
            throw new InputException($"{_givenPath}: it exists already, and is read-only; choose another name");
        }

        if (status.HasOtherNames)
        {
            throw new InputException($"{_givenPath}: it exists already, and is a hard link; choose another name");
        }

        if (!_replace)
        {
            throw new InputException($"{_givenPath}: it exists already; choose another name");
        }
    }
}
