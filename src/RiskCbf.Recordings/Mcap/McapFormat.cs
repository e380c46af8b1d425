namespace RiskCbf.Recordings.Mcap;

/// <summary>Constants of the format, which is specified at https://mcap.dev/spec.</summary>
internal static class McapFormat
{
    /// <summary>A record starts with its opcode and its content's length.</summary>
    public const int PrefixBytes = sizeof(byte) + sizeof(long);

    /// <summary>A message's content starts with its channel, its sequence number and two times.</summary>
    public const int MessageHeaderBytes = sizeof(ushort) + sizeof(uint) + 2 * sizeof(long);

    /// <summary>The footer's content is two offsets and a checksum.</summary>
    public const int FooterBytes = 2 * sizeof(long) + sizeof(uint);

    /// <summary>A file starts and ends with these bytes.</summary>
    public static ReadOnlySpan<byte> Magic => [0x89, 0x4D, 0x43, 0x41, 0x50, 0x30, 0x0D, 0x0A];
}
