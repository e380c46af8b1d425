using System.Buffers.Binary;
using System.Text;

namespace RiskCbf.Recordings.Mcap;

/// <summary>The kinds of record in MCAP (https://mcap.dev/spec) that we read or write.</summary>
internal enum Opcode : byte
{
    Invalid = 0x00,
    Header = 0x01,
    Footer = 0x02,
    Schema = 0x03,
    Channel = 0x04,
    Message = 0x05,
    Chunk = 0x06,
    MessageIndex = 0x07,
    ChunkIndex = 0x08,
    Statistics = 0x0B,
    SummaryOffset = 0x0E,
    DataEnd = 0x0F,
}

internal static class McapFormat
{
    /// <summary>A record starts with its opcode and its content's length.</summary>
    public const int PrefixBytes = 1 + 8;

    /// <summary>A message's content starts with its channel, its sequence number and two times.</summary>
    public const int MessageHeaderBytes = 2 + 4 + 8 + 8;

    public static ReadOnlySpan<byte> Magic => [0x89, 0x4D, 0x43, 0x41, 0x50, 0x30, 0x0D, 0x0A];
}

/// <summary>Takes little-endian fields off the front of some bytes.</summary>
/// <remarks>Each method throws <see cref="InvalidDataException"/> if the bytes end first.</remarks>
internal ref struct McapFields(ReadOnlySpan<byte> bytes)
{
    public ReadOnlySpan<byte> Rest { get; private set; } = bytes;

    public ushort UInt16() => BinaryPrimitives.ReadUInt16LittleEndian(Take(2));

    public uint UInt32() => BinaryPrimitives.ReadUInt32LittleEndian(Take(4));

    /// <summary>An unsigned field. No real length, count or time needs its top bit.</summary>
    public long Int64() => long.CreateSaturating(BinaryPrimitives.ReadUInt64LittleEndian(Take(8)));

    public string String() => Encoding.UTF8.GetString(Take(UInt32()));

    public ReadOnlySpan<byte> Take(long count)
    {
        var taken = count <= Rest.Length ? Rest[..(int)count] : throw new InvalidDataException();
        Rest = Rest[taken.Length..];
        return taken;
    }

    /// <summary>Takes a record, if a whole one is left.</summary>
    public bool TryRecord(out Opcode opcode, out McapFields content)
    {
        var ahead = this;
        var hasPrefix = Rest.Length >= McapFormat.PrefixBytes;
        opcode = hasPrefix ? (Opcode)ahead.Take(1)[0] : Opcode.Invalid;
        content = default;
        if (opcode == Opcode.Invalid || (ahead.Int64() is var length && length > ahead.Rest.Length))
        {
            return false;
        }

        content = new(ahead.Take(length));
        this = ahead;
        return true;
    }
}
