using Microsoft.Data.Sqlite;
using RiskCbf.Recordings.Mcap;
using RiskCbf.Recordings.Sqlite;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Bags;

/// <summary>Opens a recording's files by what they hold, and owns the temporary copies that some need.</summary>
internal sealed class StorageOpener(Action<string> warn) : IDisposable
{
    // A compressed file may unpack to this, or to this many times its size if that is more.
    private const long UnpackedBytes = 256 << 20;
    private const long UnpackedRatio = 1000;

    private ScratchFolder? _scratch;
    private int _copies;

    /// <summary>Whether a file starts as an MCAP file, a database or a zstd file does.</summary>
    public static bool Recognises(string path) => StartOf(path) is var start
        && (Decompression.IsZstd(start) || start.StartsWith(McapFormat.Magic) || start.StartsWith(SqliteFile.Magic));

    /// <exception cref="InputException">Nothing in the file can be read.</exception>
    public StorageFile Open(string name, Action<double> progress)
    {
        try
        {
            var path = Decompression.IsZstd(StartOf(name)) ? Unpack(name) : name;
            var start = StartOf(path);
            return start.StartsWith(McapFormat.Magic) ? new McapFile(path, name, warn, progress)
                : start.StartsWith(SqliteFile.Magic) ? OpenDatabase(path, name, progress)
                : throw new InvalidDataException(
                    start.IsEmpty ? "an empty file"
                    : start.StartsWith("#ROSBAG"u8) ? "a ROS 1 bag; convert it to rosbag2 first"
                    : "neither an MCAP file nor a sqlite3 database");
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{name}: this is {error.Message}", error);
        }
    }

    public void Dispose() => _scratch?.Dispose();

    private static ReadOnlySpan<byte> StartOf(string path)
    {
        using var file = InputFile.Open(path);
        return file.CanSeek ? InputFile.ReadAtMost(file, 16) : throw new InvalidDataException("a pipe, not a file");
    }

    private StorageFile OpenDatabase(string path, string name, Action<double> progress)
    {
        try
        {
            // A recorder that was killed leaves its latest messages in a write-ahead log beside the database.
            if (new FileInfo(path + "-wal") is { Exists: true, Length: > 0 } log)
            {
                var copy = Copy(path, NewPath());
                Copy(log.FullName, copy + "-wal");
                SqliteFile.Checkpoint(path = copy);
            }

            // SQLite would pad a cut last page with zeros, and read them as data.
            using var pages = new SqlitePages(path);
            if (pages.IsWhole)
            {
                return new SqliteFile(path, name, warn, progress);
            }
        }
        catch (SqliteException)
        {
            // What SQLite refuses may still hold whole pages.
        }

        return new DamagedSqliteFile(path, name, warn, progress);
    }

    private string Unpack(string path)
    {
        using var source = InputFile.Open(path);
        using var target = File.Create(NewPath());
        var limit = Math.Max(UnpackedBytes, UnpackedRatio * source.Length);
        switch (Decompression.Copy("zstd", source, target, limit))
        {
            case Unpacked.TooLarge:
                throw new InputException(
                    $"{path}: it unpacks to more than {UnpackedRatio} times its size; if that is right, unzstd it");
            case Unpacked.Broken:
                warn($"{path}: the compressed file is cut off or damaged; its first {target.Length:N0} bytes are read");
                break;
        }

        return target.Name;
    }

    // Unlike File.Copy, this leaves the copy writable when the recording is not.
    private static string Copy(string from, string to)
    {
        using var source = InputFile.Open(from);
        using var target = File.Create(to);
        source.CopyTo(target);
        return to;
    }

    private string NewPath()
    {
        _scratch ??= new(Directory.CreateTempSubdirectory("risk-cbf-").FullName);
        return Path.Combine(_scratch.Root, $"{_copies++}");
    }
}
