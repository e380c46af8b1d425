using System.Text;

namespace RiskCbf.Ros.Messages;

/// <summary>
/// Turns UTF-8 into strings without allocating for text seen lately. Frame and joint names repeat for ever, though
/// not always in the same place: /tf and /joint_states often have several publishers.
/// </summary>
internal static class StringPool
{
    private const int LongestPooled = 256;
    private const int MostPooled = 1024;

    [ThreadStatic]
    private static HashSet<string>? _pool;

    public static string Get(ReadOnlySpan<byte> utf8, string? previous)
    {
        if (previous is not null && Ascii.Equals(utf8, previous))
        {
            return previous;
        }

        if (utf8.Length > LongestPooled)
        {
            return Encoding.UTF8.GetString(utf8);
        }

        Span<char> text = stackalloc char[LongestPooled];
        text = text[..Encoding.UTF8.GetChars(utf8, text)];
        var pool = _pool ??= [];
        if (!pool.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out var pooled))
        {
            if (pool.Count == MostPooled)
            {
                pool.Clear();
            }

            pool.Add(pooled = new string(text));
        }

        return pooled;
    }
}
