using System.Globalization;

namespace RiskCbf.Stage.Robots.Arm.Meshes;

/// <summary>
/// What the readers of URDF, SRDF and mesh files share. They report bad content as a FormatException.
/// </summary>
internal static class DescriptionFile
{
    public static readonly char[] Spaces = [' ', '\t', '\r', '\n'];

    public static byte[] ReadBytes(string path, int maxMebibytes)
    {
        using FileStream file = InputFile.Open(path);
        int maxBytes = maxMebibytes << 20;
        bool isKnownToBeTooLarge = file.CanSeek && file.Length > maxBytes;
        byte[] bytes = isKnownToBeTooLarge ? [] : InputFile.ReadAtMost(file, maxBytes + 1);
        if (isKnownToBeTooLarge || bytes.Length > maxBytes)
        {
            throw new InputException($"{path}: the file is larger than the limit of {maxMebibytes} MiB");
        }

        return bytes;
    }

    /// <summary>The text, however it is encoded, and without a byte-order mark.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        InputFile.EncodingOf(bytes[..Math.Min(bytes.Length, 1 << 20)]).GetString(bytes).TrimStart('\uFEFF');

    public static bool TryParseNumber(ReadOnlySpan<char> text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);
}
