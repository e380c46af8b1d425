using Microsoft.Data.Sqlite;

namespace RiskCbf.Recordings.Sqlite;

/// <summary>A sound sqlite3 file of rosbag2. A block is a range of row ids.</summary>
internal sealed class SqliteFile : StorageFile
{
    private readonly string _path;
    private readonly Dictionary<long, BagTopic> _topics = [];

    /// <exception cref="SqliteException">The file is damaged.</exception>
    /// <exception cref="InvalidDataException">It is a database, but not a recording.</exception>
    public SqliteFile(string path, string name, Action<string> warn, Action<double> progress)
        : base(name, warn)
    {
        _path = path;
        using var database = Connect();

        // A view in a table's place could compute without end.
        const string Tables = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name IN ('topics', 'messages')";
        if (Query(database, Tables).Count() != 2)
        {
            throw new InvalidDataException("a database without rosbag2's tables");
        }

        const string Topics = "SELECT rowid, name || '', type || '', serialization_format || '' FROM topics";
        foreach (var row in Query(database, Topics).Where(IsFilled))
        {
            Count(_topics[row.GetInt64(0)] = new(row.GetString(1), row.GetString(2), row.GetString(3)), 0);
        }

        double bytes = 0, fileBytes = new FileInfo(path).Length;
        const string Messages = "SELECT rowid, topic_id, timestamp, length(data) FROM messages ORDER BY rowid";
        foreach (var row in Query(database, Messages).Where(IsFilled))
        {
            if (!_topics.TryGetValue(row.GetInt64(1), out var topic) || row.GetInt64(3) > MaxBlockBytes)
            {
                Warn($"messages with no topic, or larger than the limit of {MaxBlockBytes >> 20} MiB, are skipped");
                EndBlock();
                continue;
            }

            Count(topic, 1);
            AddToBlock(row.GetInt64(2), row.GetInt64(0), row.GetInt64(0), row.GetInt64(3));
            progress(Math.Min(1, (bytes += row.GetInt64(3)) / fileBytes));
        }
    }

    public static ReadOnlySpan<byte> Magic => "SQLite format 3\0"u8;

    /// <summary>Folds a write-ahead log into its database. Both must be copies.</summary>
    public static void Checkpoint(string copy)
    {
        var settings = new SqliteConnectionStringBuilder { DataSource = copy, Pooling = false };
        using var database = new SqliteConnection(settings.ToString());
        database.Open();
        _ = Query(database, "PRAGMA wal_checkpoint(TRUNCATE)").Count();
    }

    public override List<BagMessage> Read(MessageBlock block, IReadOnlySet<BagTopic> wanted)
    {
        var ids = string.Join(',', _topics.Keys.Where(id => wanted.Contains(_topics[id])));
        var select = "SELECT topic_id, timestamp, CAST(data AS BLOB) FROM messages NOT INDEXED "
            + $"WHERE rowid BETWEEN {block.From} AND {block.To} AND topic_id IN ({ids})";
        List<BagMessage> messages = [];
        try
        {
            using var database = Connect();
            foreach (var row in Query(database, select).Where(IsFilled))
            {
                messages.Add(new(_topics[row.GetInt64(0)], row.GetInt64(1), row.GetFieldValue<byte[]>(2)));
            }
        }
        catch (SqliteException)
        {
            Warn($"the rows from {block.From:N0} to {block.To:N0} are damaged, so some of their messages are lost");
        }

        return messages;
    }

    private static IEnumerable<SqliteDataReader> Query(SqliteConnection database, string sql)
    {
        using var command = new SqliteCommand(sql, database);
        using var row = command.ExecuteReader();
        while (row.Read())
        {
            yield return row;
        }
    }

    private bool IsFilled(SqliteDataReader row)
    {
        for (var i = 0; i < row.FieldCount; i++)
        {
            if (row.IsDBNull(i))
            {
                Warn("damaged rows are skipped");
                return false;
            }
        }

        return true;
    }

    // Merely read-only, SQLite would still make its -wal and -shm files beside the recording.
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
