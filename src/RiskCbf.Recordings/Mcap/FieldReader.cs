using System.Buffers.Binary;
using System.Text;

namespace RiskCbf.Recordings.Mcap;

/// <summary>Reads MCAP's little-endian fields from the front of some bytes.</summary>
/// <remarks>Each <c>Read</c> method throws <see cref="InvalidDataException"/> if the bytes end first.</remarks>
internal ref struct FieldReader(ReadOnlySpan<byte> bytes)
{
    public ReadOnlySpan<byte> Remaining { get; private set; } = bytes;

    public Opcode ReadOpcode() => (Opcode)ReadBytes(1)[0];

    public ushort ReadUInt16() => BinaryPrimitives.ReadUInt16LittleEndian(ReadBytes(sizeof(ushort)));

    public uint ReadUInt32() => BinaryPrimitives.ReadUInt32LittleEndian(ReadBytes(sizeof(uint)));

    /// <summary>The field is unsigned, but no real length, count or time needs its top bit.</summary>
    public long ReadUInt64() => long.CreateSaturating(BinaryPrimitives.ReadUInt64LittleEndian(ReadBytes(sizeof(long))));

    public string ReadString(long maxBytes = long.MaxValue)
    {
        uint length = ReadUInt32();
        if (length > maxBytes)
        {
            throw new InvalidDataException();
        }

        return Encoding.UTF8.GetString(ReadBytes(length));
    }

    public ReadOnlySpan<byte> ReadBytes(long count)
    {
        if (count > Remaining.Length)
        {
            throw new InvalidDataException();
        }

        ReadOnlySpan<byte> taken = Remaining[..(int)count];
        Remaining = Remaining[(int)count..];
        return taken;
    }

    public void Skip(long count) => ReadBytes(count);

    /// <summary>Reads a record if a whole one is left, and otherwise stays where it is.</summary>
    public bool TryReadRecord(out Opcode opcode, out FieldReader content)
    {
        opcode = Opcode.Invalid;
        content = default;
        if (Remaining.Length < McapFormat.PrefixBytes)
        {
            return false;
        }

        var record = new FieldReader(Remaining);
        opcode = record.ReadOpcode();
        long length = record.ReadUInt64();
        if (opcode == Opcode.Invalid || length > record.Remaining.Length)
        {
            return false;
        }

        content = new FieldReader(record.ReadBytes(length));
        Remaining = record.Remaining;
        return true;
    }
}
