using Microsoft.Data.Sqlite;
using RiskCbf.Recordings.Storage;

namespace RiskCbf.Recordings.Sqlite;

/// <summary>An intact sqlite3 file of rosbag2. A block is a range of row ids.</summary>
internal sealed class SqliteFile : StorageFile
{
    private readonly string _path;
    private readonly Dictionary<long, BagTopic> _topics = [];

    /// <exception cref="SqliteException">The file is damaged.</exception>
    /// <exception cref="InvalidDataException">It is a database, but not a bag.</exception>
    public SqliteFile(string path, string name, Action<string> warn, Action<double> progress)
        : base(name, warn)
    {
        _path = path;
        using SqliteConnection database = Connect();
        RequireTables(database);
        ReadTopics(database);
        FindBlocks(database, progress);
    }

    public static ReadOnlySpan<byte> Magic => "SQLite format 3\0"u8;

    /// <summary>Folds a write-ahead log into its database. This changes both, so they must be copies.</summary>
    public static void Checkpoint(string copy)
    {
        var settings = new SqliteConnectionStringBuilder { DataSource = copy, Pooling = false };
        using var database = new SqliteConnection(settings.ToString());
        database.Open();
        using var command = new SqliteCommand("PRAGMA wal_checkpoint(TRUNCATE)", database);
        command.ExecuteNonQuery();
    }

    public override List<BagMessage> Read(MessageBlock block, IReadOnlySet<BagTopic> wanted)
    {
        string topicIds = string.Join(',', _topics.Keys.Where(id => wanted.Contains(_topics[id])));
        string sql = "SELECT topic_id, timestamp, CAST(data AS BLOB) FROM messages NOT INDEXED "
            + $"WHERE rowid BETWEEN {block.From} AND {block.To} AND topic_id IN ({topicIds})";
        List<BagMessage> messages = [];
        try
        {
            using SqliteConnection database = Connect();
            foreach (SqliteDataReader row in CompleteRows(database, sql))
            {
                BagTopic topic = _topics[row.GetInt64(0)];
                messages.Add(new BagMessage(topic, Time: row.GetInt64(1), Data: row.GetFieldValue<byte[]>(2)));
            }
        }
        catch (SqliteException)
        {
            Warn($"the rows from {block.From:N0} to {block.To:N0} are damaged, so some of their messages are lost");
        }

        return messages;
    }

    private static bool HasNull(SqliteDataReader row)
    {
        for (int i = 0; i < row.FieldCount; i++)
        {
            if (row.IsDBNull(i))
            {
                return true;
            }
        }

        return false;
    }

    // They must be real tables: a view in a table's place could compute without end.
    private void RequireTables(SqliteConnection database)
    {
        const string Sql = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name IN ('topics', 'messages')";
        if (CompleteRows(database, Sql).Count() != 2)
        {
            throw new InvalidDataException("a database without rosbag2's tables");
        }
    }

    private void ReadTopics(SqliteConnection database)
    {
        // Appending '' makes text of whatever a damaged column holds.
        const string Sql = "SELECT rowid, name || '', type || '', serialization_format || '' FROM topics";
        foreach (SqliteDataReader row in CompleteRows(database, Sql))
        {
            var topic = new BagTopic(Name: row.GetString(1), Type: row.GetString(2), Encoding: row.GetString(3));
            _topics[row.GetInt64(0)] = topic;
            AddCount(topic, 0);
        }
    }

    private void FindBlocks(SqliteConnection database, Action<double> progress)
    {
        const string Sql = "SELECT rowid, topic_id, timestamp, length(data) FROM messages ORDER BY rowid";
        double fileBytes = new FileInfo(_path).Length;
        double bytesSeen = 0;
        foreach (SqliteDataReader row in CompleteRows(database, Sql))
        {
            long rowId = row.GetInt64(0);
            long topicId = row.GetInt64(1);
            long time = row.GetInt64(2);
            long bytes = row.GetInt64(3);
            if (!_topics.TryGetValue(topicId, out BagTopic? topic) || bytes > MaxBlockBytes)
            {
                Warn($"messages with no topic, or larger than the limit of {MaxBlockMebibytes} MiB, are skipped");
                EndBlock();
                continue;
            }

            AddCount(topic, 1);
            AddToBlock(time, rowId, rowId, bytes);
            bytesSeen += bytes;
            progress(Math.Min(1, bytesSeen / fileBytes));
        }
    }

    /// <summary>The rows of a query that have a value in every column.</summary>
    private IEnumerable<SqliteDataReader> CompleteRows(SqliteConnection database, string sql)
    {
        using var command = new SqliteCommand(sql, database);
        using SqliteDataReader row = command.ExecuteReader();
        while (row.Read())
        {
            if (HasNull(row))
            {
                Warn("damaged rows are skipped");
                continue;
            }

            yield return row;
        }
    }

    // If it were merely read-only, SQLite would still make its -wal and -shm files beside the bag.
    private SqliteConnection Connect()
    {
        var settings = new SqliteConnectionStringBuilder
        {
            DataSource = $"file:{Uri.EscapeDataString(Path.GetFullPath(_path))}?immutable=1",
            Mode = SqliteOpenMode.ReadOnly,
            Pooling = false,
        };
        var database = new SqliteConnection(settings.ToString());
        database.Open();
        return database;
    }
}
