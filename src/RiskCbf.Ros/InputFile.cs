using System.Text;
using System.Text.Unicode;

namespace RiskCbf.Ros;

/// <summary>Opens users' files for reading, however they were saved.</summary>
internal static class InputFile
{
    /// <summary>Opens a file, which its writer may still have open, or says why it cannot be read.</summary>
    public static FileStream Open(string path)
    {
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 1 << 16);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = Directory.Exists(path) ? "this is a folder, not a file"
                : File.Exists(path) ? $"cannot read the file: {error.Message}"
                : "no such file";
            throw new InputException($"{path}: {cause}", error);
        }
    }

    /// <summary>Up to <paramref name="count"/> bytes from a stream, taking no more memory than it delivers.</summary>
    public static byte[] ReadAtMost(Stream stream, int count)
    {
        using var bytes = new MemoryStream();
        var block = new byte[1 << 14];
        while (bytes.Length < count
            && stream.Read(block, 0, (int)Math.Min(block.Length, count - bytes.Length)) is > 0 and var read)
        {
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
        _ => CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1,
    };

    // The bytes may end in the middle of a character, which is no fault of the file.
    private static bool IsUtf8(ReadOnlySpan<byte> start) =>
        Utf8.ToUtf16(start, new char[start.Length], out _, out _, replaceInvalidSequences: false, isFinalBlock: false)
            != System.Buffers.OperationStatus.InvalidData;
}
