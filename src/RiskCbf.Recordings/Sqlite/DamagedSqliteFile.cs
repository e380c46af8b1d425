namespace RiskCbf.Recordings.Sqlite;

/// <summary>
/// A sqlite3 file that is cut off or damaged. SQLite reaches rows through a tree whose inner pages may lie past the
/// cut, and would then find none. Here each page is tried alone, and a row is known by its shape. A block is a range of
/// pages.
/// </summary>
internal sealed class DamagedSqliteFile : StorageFile
{
    private readonly string _path;
    private readonly Dictionary<long, BagTopic> _topics = [];

    /// <exception cref="InvalidDataException">Not even a topic is left.</exception>
    public DamagedSqliteFile(string path, string name, Action<string> warn, Action<double> progress)
        : base(name, warn)
    {
        _path = path;
        using var pages = new SqlitePages(path);
        Dictionary<long, long> counts = [];
        for (long page = 2; page <= pages.Count; page++)
        {
            var (earliest, bytes) = (long.MaxValue, 0L);
            foreach (var (id, columns) in pages.RowsOn(page))
            {
                if (columns is [null, long topic, long time, byte[] data])
                {
                    counts[topic] = counts.GetValueOrDefault(topic) + 1;
                    (earliest, bytes) = (Math.Min(earliest, time), bytes + data.Length + 1);
                }
                else if (columns is [null, string topicName, string type, "cdr", ..])
                {
                    _topics.TryAdd(id, new(topicName, type, "cdr"));
                }
            }

            if (bytes > 0)
            {
                AddToBlock(earliest, page, page, bytes);
            }

            progress((double)page / pages.Count);
        }

        foreach (var (id, topic) in _topics.Count > 0 ? _topics : throw new InvalidDataException("a damaged database"))
        {
            Count(topic, counts.GetValueOrDefault(id));
        }

        Warn($"the database is cut off or damaged; {Counts.Values.Sum():N0} whole messages are left, and are read");
    }

    public override List<BagMessage> Read(MessageBlock block, IReadOnlySet<BagTopic> wanted)
    {
        using var pages = new SqlitePages(_path);
        List<BagMessage> messages = [];
        for (var page = block.From; page <= Math.Min(block.To, pages.Count); page++)
        {
            foreach (var (_, columns) in pages.RowsOn(page))
            {
                if (columns is [null, long id, long time, byte[] data]
                    && _topics.TryGetValue(id, out var topic) && wanted.Contains(topic))
                {
                    messages.Add(new(topic, time, data));
                }
            }
        }

        return messages;
    }
}
