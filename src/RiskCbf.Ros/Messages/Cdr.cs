namespace RiskCbf.Ros.Messages;

/// <summary>The layout of plain CDR (XCDR1), in which ROS 2 sends messages.</summary>
/// <remarks>
/// A payload starts with an encapsulation header: a zero, the byte order, and two bytes of options. In the body after
/// it, each number starts at a multiple of its own size.
/// </remarks>
internal static class Cdr
{
    public const int HeaderSize = 4;

    private const byte BigEndian = 0;
    private const byte LittleEndian = 1;

    /// <summary>The header of a payload in this machine's byte order.</summary>
    public static ReadOnlySpan<byte> NativeHeader =>
        BitConverter.IsLittleEndian ? [0, LittleEndian, 0, 0] : [0, BigEndian, 0, 0];

    public static bool HasPlainHeader(ReadOnlySpan<byte> payload) =>
        payload.Length >= HeaderSize && payload[0] == 0 && payload[1] is (BigEndian or LittleEndian);

    public static bool IsLittleEndian(ReadOnlySpan<byte> payload) => payload[1] == LittleEndian;

    /// <summary>The number of bytes from a position in the body to the next multiple of a power of two.</summary>
    public static int PaddingAt(int position, int alignment) => -position & (alignment - 1);
}
