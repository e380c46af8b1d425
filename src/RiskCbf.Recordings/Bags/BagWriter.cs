using RiskCbf.Recordings.Mcap;
using RiskCbf.Ros;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Parameters;

namespace RiskCbf.Recordings.Bags;

/// <summary>
/// Writes a rosbag2 folder, or a single file if the path ends in <c>.mcap</c>. The bag grows in a hidden folder beside
/// its place and is moved there by <see cref="Complete"/>, so a run that fails or is stopped leaves nothing.
/// </summary>
internal sealed class BagWriter : IDisposable
{
    private readonly string _path, _target;
    private readonly bool _replace, _isSingleFile;
    private readonly ScratchFolder _scratch;
    private readonly FileStream _file;
    private readonly McapWriter _mcap;
    private readonly CdrWriter _cdr = new();
    private readonly OrderedDictionary<(string Topic, string Type), ushort> _channels = [];

    /// <param name="path">Where the bag goes.</param>
    /// <param name="replace">Whether a bag that is there may be replaced. Anything else there never is.</param>
    /// <exception cref="InputException">The path is taken, or cannot be written.</exception>
    public BagWriter(string path, bool replace = false)
    {
        (_path, _replace) = (path, replace);
        try
        {
            _target = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
            _isSingleFile = Path.GetExtension(_target).Equals(".mcap", StringComparison.OrdinalIgnoreCase);
            RefuseIfTaken();
            var hidden = Path.Combine(Path.GetDirectoryName(_target)!, $".risk-cbf-{Path.GetRandomFileName()}");
            _scratch = new(Directory.CreateDirectory(hidden).FullName);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{path}: cannot write there: {error.Message}", error);
        }

        var folder = Directory.CreateDirectory(Path.Combine(_scratch.Root, "new")).FullName;
        _file = File.Create(Path.Combine(folder, $"{Path.GetFileName(_target).TrimStart('.')}_0.mcap"));
        _mcap = new(_file);
    }

    /// <param name="topic">A full name, such as <c>/command</c>.</param>
    /// <param name="time">The receive time in nanoseconds, not below zero.</param>
    /// <param name="message">What to record.</param>
    public void Write<T>(string topic, long time, T message)
        where T : IMessage<T> => Write(topic, T.RosType, time, _cdr.Encode(message));

    /// <summary>Writes a message that is already serialized.</summary>
    public void Write(string topic, MessageType type, long time, ReadOnlySpan<byte> data)
    {
        if (!_channels.TryGetValue((topic, type.Name), out var channel))
        {
            channel = _channels[(topic, type.Name)] = _mcap.AddChannel(topic, type);
        }

        _mcap.Write(channel, time, data);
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
            File.Move(_file.Name, _target, _replace);
            return;
        }

        var folder = Path.GetDirectoryName(_file.Name)!;
        File.WriteAllText(Path.Combine(folder, BagFolder.MetadataName), Metadata());
        if (Directory.Exists(_target))
        {
            Directory.Move(_target, Path.Combine(_scratch.Root, "old"));
        }

        Directory.Move(folder, _target);
    }

    public void Dispose()
    {
        // First, since closing the file fails too when the disk is full.
        _scratch.Dispose();
        _mcap.Dispose();
        _file.Dispose();
    }

    private void RefuseIfTaken()
    {
        if (!Path.Exists(_target))
        {
            return;
        }

        var isBag = _isSingleFile ? File.Exists(_target)
            : Directory.Exists(_target) && new DirectoryInfo(_target).EnumerateFileSystemInfos().All(entry =>
                entry is FileInfo && (entry.Name == BagFolder.MetadataName || BagFolder.IsStorage(entry.Name)));
        if (!isBag || !_replace)
        {
            throw new InputException(
                $"{_path}: it exists already{(isBag ? "" : ", and is not just a bag")}; choose another name");
        }
    }

    // Version 5 is Humble's, and the later distributions read it too.
    private string Metadata()
    {
        var name = ParameterFileWriter.Format(Path.GetFileName(_file.Name));
        var extent = $"starting_time: {{nanoseconds_since_epoch: {_mcap.StartTime}}}\n"
            + $"duration: {{nanoseconds: {_mcap.EndTime - _mcap.StartTime}}}\n"
            + $"message_count: {_mcap.Counts.Sum()}";
        var topics = _channels.Keys.Zip(_mcap.Counts, (channel, count) => $"""

                - topic_metadata:
                    name: {ParameterFileWriter.Format(channel.Topic)}
                    type: {ParameterFileWriter.Format(channel.Type)}
                    serialization_format: cdr
                    offered_qos_profiles: ""
                  message_count: {count}
            """);
        return $"""
            rosbag2_bagfile_information:
              version: 5
              storage_identifier: mcap
              {extent.Replace("\n", "\n  ")}
              topics_with_message_count:{string.Concat(topics.DefaultIfEmpty(" []"))}
              compression_format: ""
              compression_mode: ""
              relative_file_paths: [{name}]
              files:
                - path: {name}
                  {extent.Replace("\n", "\n      ")}

            """;
    }
}
