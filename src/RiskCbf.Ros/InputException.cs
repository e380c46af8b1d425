namespace RiskCbf.Ros;

/// <summary>
/// Bad input: a file, an argument or a value that the user can correct. The message names the place and the cause and
/// is shown as it stands. A program that ends on one exits with <see cref="ExitCode"/>.
/// </summary>
internal sealed class InputException(string message, Exception? cause = null) : Exception(message, cause)
{
    public const int ExitCode = 2;

    private const int MaxQuotedLength = 80;

    /// <summary>Quotes a user's text for a message: short, and without characters that a terminal would obey.</summary>
    public static string Quote(string text)
    {
        string shown = string.Concat(text.Take(MaxQuotedLength).Select(Escape));
        string ellipsis = text.Length > MaxQuotedLength ? "..." : "";
        return $"'{shown}{ellipsis}'";
    }

    private static string Escape(char character) =>
        char.IsControl(character) ? $"\\x{(int)character:x2}" : character.ToString();
}
