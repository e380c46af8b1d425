using System.Text;

namespace RiskCbf.Ros.Messages;

/// <summary>
/// Turns UTF-8 into strings without allocating for text seen lately. Frame and joint names repeat for ever, though
/// not always in the same place: /tf and /joint_states often have several publishers.
/// </summary>
internal static class StringPool
{
    private const int MaxLength = 256;
    private const int MaxCount = 1024;

    [ThreadStatic]
    private static HashSet<string>? _pool;

    public static string Get(ReadOnlySpan<byte> utf8, string? previous)
    {
        if (previous is not null && Ascii.Equals(utf8, previous))
        {
            return previous;
        }

        if (utf8.Length > MaxLength)
        {
            return Encoding.UTF8.GetString(utf8);
        }

        Span<char> buffer = stackalloc char[MaxLength];
        int length = Encoding.UTF8.GetChars(utf8, buffer);
        return FindOrAdd(buffer[..length]);
    }

    private static string FindOrAdd(ReadOnlySpan<char> text)
    {
        _pool ??= [];
        if (_pool.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out string? pooled))
        {
            return pooled;
        }

        if (_pool.Count == MaxCount)
        {
            _pool.Clear();
        }

        string added = text.ToString();
        _pool.Add(added);
        return added;
    }
}
