using System.Collections.Concurrent;
using System.IO.Hashing;
using K4os.Compression.LZ4.Streams;
using Microsoft.Data.Sqlite;
using RiskCbf.Recordings.Bags;
using RiskCbf.Recordings.Mcap;
using RiskCbf.Ros.Messages;
using ZstdSharp;

namespace RiskCbf.Recordings.Tests.Bags;

/// <summary>Makes recordings whose every message can be checked, because its data follows from its time.</summary>
internal static class SampleBags
{
    public static readonly MessageType Type = new("test_msgs/msg/Bytes", "", "uint8[] data\n");

    private static readonly ConcurrentDictionary<long, byte[]> Data = [];

    public static long[] Times(int count, int first = 0) => [.. Enumerable.Range(first, count).Select(i => (long)i)];

    public static string TopicAt(long time) => time % 2 == 0 ? "/even" : "/odd";

    /// <summary>Bytes that do not compress. Every hundredth message spans several of SQLite's pages.</summary>
    public static byte[] DataAt(long time) => Data.GetOrAdd(time, _ =>
    {
        var data = new byte[time % 100 == 99 ? 9000 : 100];
        new Random((int)time).NextBytes(data.AsSpan(4));
        return data;
    });

    /// <summary>The times of all that a bag gives, once each message has been found intact.</summary>
    public static long[] TimesIn(Bag bag) =>
    [
        .. bag.Read(bag.Topics).Select(message =>
        {
            Assert.Equal(TopicAt(message.Time), message.Topic.Name);
            Assert.True(DataAt(message.Time).AsSpan().SequenceEqual(message.Data));
            return message.Time;
        }),
    ];

    /// <summary>A file as we write it, with a summary.</summary>
    public static byte[] IndexedMcap(long[] times, int chunkBytes = 5000)
    {
        using var file = new MemoryStream();
        using var writer = new McapWriter(file, chunkBytes);
        ushort[] channels = [writer.AddChannel("/even", Type), writer.AddChannel("/odd", Type)];
        Array.ForEach(times, time => writer.Write(channels[time % 2], time, DataAt(time)));
        writer.Complete();
        return file.ToArray();
    }

    /// <summary>A file with no summary: one chunk, or none if the compression is null.</summary>
    public static byte[] BareMcap(long[] times, string? compression, Func<byte[], byte[]>? pack = null)
    {
        byte[] records =
        [
            .. McapRecord.Create(Opcode.Schema, (ushort)1, Type.Name, "ros2msg", Type.Schema),
            .. McapRecord.Create(Opcode.Channel, (ushort)0, (ushort)1, "/even", "cdr", 0u),
            .. McapRecord.Create(Opcode.Channel, (ushort)1, (ushort)1, "/odd", "cdr", 0u),
            .. times.SelectMany(time => McapRecord.Create(
                Opcode.Message, (ushort)(time % 2), 0u, time, time, pack?.Invoke(DataAt(time)) ?? DataAt(time))),
        ];
        var stored = compression switch { "zstd" => Zstd(records), "lz4" => Lz4(records), _ => records };
        var crc = Crc32.HashToUInt32(records);
        return McapAround(compression is null ? records : McapRecord.Create(
            Opcode.Chunk, times.Min(), times.Max(), records.LongLength, crc, compression, stored.LongLength, stored));
    }

    public static byte[] McapAround(byte[] data) =>
    [
        .. McapFormat.Magic, .. McapRecord.Create(Opcode.Header, "ros2", ""), .. data,
        .. McapRecord.Create(Opcode.DataEnd, 0u), .. McapRecord.Create(Opcode.Footer, 0L, 0L, 0u), .. McapFormat.Magic,
    ];

    /// <summary>A database with rosbag2's tables, still open, as it is while the recorder runs.</summary>
    public static SqliteConnection Record(string path, long[] times, string pragma, Func<byte[], byte[]>? pack = null)
    {
        var database = new SqliteConnection($"Data Source={path};Pooling=False");
        database.Open();
        using var command = database.CreateCommand();
        command.CommandText = $"""
            PRAGMA synchronous = OFF; PRAGMA {pragma};
            CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT);
            CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
            CREATE INDEX timestamp_idx ON messages (timestamp ASC);
            INSERT INTO topics VALUES (1, '/even', '{Type.Name}', 'cdr'), (2, '/odd', '{Type.Name}', 'cdr');
            BEGIN;
            """;
        command.ExecuteNonQuery();
        command.CommandText = "INSERT INTO messages VALUES (NULL, 1 + $time % 2, $time, $data)";
        foreach (var time in times)
        {
            command.Parameters.Clear();
            command.Parameters.AddWithValue("$time", time);
            command.Parameters.AddWithValue("$data", pack?.Invoke(DataAt(time)) ?? DataAt(time));
            command.ExecuteNonQuery();
        }

        command.CommandText = "COMMIT";
        command.ExecuteNonQuery();
        return database;
    }

    /// <summary>A closed database. Its small pages give even a short recording a tree of several levels.</summary>
    public static byte[] Database(long[] times, Func<byte[], byte[]>? pack = null)
    {
        using var folder = new Testing.TemporaryFolder();
        Record(folder.PathOf("a.db3"), times, "page_size = 1024", pack).Dispose();
        return File.ReadAllBytes(folder.PathOf("a.db3"));
    }

    public static byte[] Zstd(byte[] bytes)
    {
        using var compressor = new Compressor();
        return compressor.Wrap(bytes).ToArray();
    }

    private static byte[] Lz4(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var encoder = LZ4Stream.Encode(packed, leaveOpen: true))
        {
            encoder.Write(bytes);
        }

        return packed.ToArray();
    }
}
