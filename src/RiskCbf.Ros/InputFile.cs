using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace RiskCbf.Ros;

/// <summary>Opens users' files for reading, however they were saved.</summary>
internal static class InputFile
{
    private const int FileBufferSize = 64 * 1024;
    private const int BlockSize = 16 * 1024;
    private const int WindowsWesternCodePage = 1252;

    /// <summary>Opens a file, which its writer may still have open, or says why it cannot be read.</summary>
    public static FileStream Open(string path)
    {
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, FileBufferSize);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{path}: {WhyUnreadable(path, error)}", error);
        }
    }

    /// <summary>What changes when an existing file is written again, for a cache of its content.</summary>
    public static (long Length, long Modified) VersionOf(string path)
    {
        var link = new FileInfo(path);
        FileInfo file = link.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? link;
        return file.Exists ? (file.Length, file.LastWriteTimeUtc.Ticks) : default;
    }

    /// <summary>Up to <paramref name="count"/> bytes from a stream, taking no more memory than it delivers.</summary>
    public static byte[] ReadAtMost(Stream stream, int count)
    {
        using var bytes = new MemoryStream();
        var block = new byte[BlockSize];
        while (bytes.Length < count)
        {
            int wanted = (int)Math.Min(block.Length, count - bytes.Length);
            int read = stream.Read(block, 0, wanted);
            if (read == 0)
            {
                break;
            }

            bytes.Write(block, 0, read);
        }

        return bytes.ToArray();
    }

    /// <summary>
    /// Tells a text's encoding from its first bytes: by a byte-order mark, by the zero bytes of UTF-16, and otherwise
    /// as UTF-8 if it is valid and as Windows' western code page if not.
    /// </summary>
    public static Encoding EncodingOf(ReadOnlySpan<byte> start) => start switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        _ when IsUtf8(start) => Encoding.UTF8,
        _ => CodePagesEncodingProvider.Instance.GetEncoding(WindowsWesternCodePage) ?? Encoding.Latin1,
    };

    private static bool IsUtf8(ReadOnlySpan<byte> start)
    {
        // This is not the final block: the bytes may end in the middle of a character, which is no fault of the file.
        OperationStatus status = Utf8.ToUtf16(
            start, new char[start.Length], out _, out _, replaceInvalidSequences: false, isFinalBlock: false);
        return status != OperationStatus.InvalidData;
    }

    private static string WhyUnreadable(string path, Exception error)
    {
        if (Directory.Exists(path))
        {
            return "this is a folder, not a file";
        }

        return File.Exists(path) ? $"cannot read the file: {error.Message}" : "no such file";
    }
}
