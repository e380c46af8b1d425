using Microsoft.Data.Sqlite;
using RiskCbf.Recordings.Mcap;
using RiskCbf.Recordings.Sqlite;
using RiskCbf.Recordings.Storage;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Bags;

/// <summary>Opens a bag's files by what they hold, and owns the temporary copies that some need.</summary>
internal sealed class StorageOpener(Action<string> warn) : IDisposable
{
    // A compressed file may grow to this size, or by this ratio if that gives more.
    private const long AlwaysAllowedBytes = 256 * 1024 * 1024;
    private const long MaxCompressionRatio = 1000;

    private const int LongestMagic = 16;

    private ScratchFolder? _scratch;
    private int _temporaryFiles;

    /// <summary>Whether a file starts as an MCAP file, a database or a zstd file does.</summary>
    public static bool Recognises(string path)
    {
        ReadOnlySpan<byte> start = FirstBytes(path);
        return Decompression.IsZstd(start) || start.StartsWith(McapFormat.Magic) || start.StartsWith(SqliteFile.Magic);
    }

    /// <exception cref="InputException">Nothing in the file can be read.</exception>
    public StorageFile Open(string name, Action<double> progress)
    {
        try
        {
            string path = Decompression.IsZstd(FirstBytes(name)) ? Decompress(name) : name;
            ReadOnlySpan<byte> start = FirstBytes(path);
            if (start.StartsWith(McapFormat.Magic))
            {
                return new McapFile(path, name, warn, progress);
            }

            if (start.StartsWith(SqliteFile.Magic))
            {
                return OpenDatabase(path, name, progress);
            }

            throw new InvalidDataException(DescribeOtherFile(start));
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{name}: this is {error.Message}", error);
        }
    }

    public void Dispose() => _scratch?.Dispose();

    private static string DescribeOtherFile(ReadOnlySpan<byte> start)
    {
        if (start.IsEmpty)
        {
            return "an empty file";
        }

        return start.StartsWith("#ROSBAG"u8)
            ? "a ROS 1 bag; convert it to rosbag2 first"
            : "neither an MCAP file nor a sqlite3 database";
    }

    private static ReadOnlySpan<byte> FirstBytes(string path)
    {
        using FileStream file = InputFile.Open(path);
        if (!file.CanSeek)
        {
            throw new InvalidDataException("a pipe, not a file");
        }

        return InputFile.ReadAtMost(file, LongestMagic);
    }

    // Unlike File.Copy, this leaves the copy writable when the original is not.
    private static void Copy(string from, string to)
    {
        using FileStream source = InputFile.Open(from);
        using FileStream target = File.Create(to);
        source.CopyTo(target);
    }

    private StorageFile OpenDatabase(string path, string name, Action<double> progress)
    {
        try
        {
            // A recorder that was killed leaves its latest messages in a write-ahead log beside the database.
            if (new FileInfo(path + "-wal") is { Exists: true, Length: > 0 })
            {
                string copy = NewTemporaryPath();
                Copy(path, copy);
                Copy(path + "-wal", copy + "-wal");
                path = copy;
                SqliteFile.Checkpoint(copy);
            }

            // SQLite would pad a cut last page with zeros, and read them as data.
            using var pages = new SqlitePages(path);
            if (pages.EndsWithWholePage)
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

    /// <returns>The path of the decompressed copy.</returns>
    private string Decompress(string path)
    {
        using FileStream source = InputFile.Open(path);
        using FileStream target = File.Create(NewTemporaryPath());
        long maxBytes = Math.Max(AlwaysAllowedBytes, MaxCompressionRatio * source.Length);
        DecompressionResult result = Decompression.Copy(Decompression.Zstd, source, target, maxBytes);
        if (result == DecompressionResult.TooLarge)
        {
            throw new InputException(
                $"{path}: it unpacks to more than {MaxCompressionRatio} times its size; if that is right, unzstd it");
        }

        if (result == DecompressionResult.Damaged)
        {
            warn($"{path}: the compressed file is cut off or damaged; its first {target.Length:N0} bytes are read");
        }

        return target.Name;
    }

    private string NewTemporaryPath()
    {
        _scratch ??= new ScratchFolder(Directory.CreateTempSubdirectory("risk-cbf-").FullName);
        _temporaryFiles++;
        return Path.Combine(_scratch.Root, $"{_temporaryFiles}");
    }
}
