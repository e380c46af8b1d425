using RiskCbf.Recordings.Storage;

namespace RiskCbf.Recordings.Sqlite;

/// <summary>
/// A sqlite3 file that is cut off or damaged. SQLite reaches rows through a tree whose inner pages may lie past the
/// cut, and would then find none. Here each page is tried alone, and a row's table is told by the types of its
/// columns. A block is a range of pages.
/// </summary>
internal sealed class DamagedSqliteFile : StorageFile
{
    // Page 1 holds the file's header and the tables' definitions.
    private const long FirstDataPage = 2;

    private readonly string _path;
    private readonly Dictionary<long, BagTopic> _topics = [];
    private readonly Dictionary<long, long> _countsByTopicId = [];

    /// <exception cref="InvalidDataException">Not even a topic is left.</exception>
    public DamagedSqliteFile(string path, string name, Action<string> warn, Action<double> progress)
        : base(name, warn)
    {
        _path = path;
        using var pages = new SqlitePages(path);
        for (long page = FirstDataPage; page <= pages.Count; page++)
        {
            ScanPage(page, pages.RowsOn(page));
            progress((double)page / pages.Count);
        }

        if (_topics.Count == 0)
        {
            throw new InvalidDataException("a damaged database");
        }

        foreach (var (topicId, topic) in _topics)
        {
            AddCount(topic, _countsByTopicId.GetValueOrDefault(topicId));
        }

        Warn($"the database is cut off or damaged; {Counts.Values.Sum():N0} whole messages are left, and are read");
    }

    public override List<BagMessage> Read(MessageBlock block, IReadOnlySet<BagTopic> wanted)
    {
        using var pages = new SqlitePages(_path);
        List<BagMessage> messages = [];
        for (long page = block.From; page <= Math.Min(block.To, pages.Count); page++)
        {
            foreach (MessageRow row in pages.RowsOn(page).Select(AsMessage).OfType<MessageRow>())
            {
                if (_topics.TryGetValue(row.TopicId, out BagTopic? topic) && wanted.Contains(topic))
                {
                    messages.Add(new BagMessage(topic, row.Time, row.Data));
                }
            }
        }

        return messages;
    }

    // In both tables the first column is the row's id, which SQLite stores as null.
    private static MessageRow? AsMessage(SqliteRow row) =>
        row.Columns is [null, long topicId, long time, byte[] data] ? new MessageRow(topicId, time, data) : null;

    private static BagTopic? AsTopic(SqliteRow row) =>
        row.Columns is [null, string name, string type, BagTopic.Cdr, ..]
            ? new BagTopic(name, type, BagTopic.Cdr)
            : null;

    private void ScanPage(long page, List<SqliteRow> rows)
    {
        long earliestTime = long.MaxValue;
        long bytes = 0;
        foreach (SqliteRow row in rows)
        {
            if (AsMessage(row) is MessageRow message)
            {
                _countsByTopicId[message.TopicId] = _countsByTopicId.GetValueOrDefault(message.TopicId) + 1;
                earliestTime = Math.Min(earliestTime, message.Time);

                // One more, so that a page of empty messages is not taken for a page without any.
                bytes += message.Data.Length + 1;
            }
            else if (AsTopic(row) is BagTopic topic)
            {
                _topics.TryAdd(row.Id, topic);
            }
        }

        if (bytes > 0)
        {
            AddToBlock(earliestTime, page, page, bytes);
        }
    }

    private sealed record MessageRow(long TopicId, long Time, byte[] Data);
}
