using System.Numerics;
using System.Text;
using RiskCbf.Ros.Messages;
using static RiskCbf.Ros.Transports.Dds.Cyclone;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>Declares topics to Cyclone, without the code that its IDL compiler would generate.</summary>
/// <remarks>
/// A type is declared as its first byte alone, under its real name, and Cyclone keeps the bytes after that one. When a
/// payload of the other byte order comes, Cyclone swaps the declared fields, and labels all of it as native. A string
/// or a sequence still shows the true order, since its length is absurd in the wrong one. Numbers alone do not, so a
/// reader of such a type declares them all.
/// </remarks>
internal static unsafe class DdsTopic
{
    // From dds_opcodes.h. The type codes 1BY, 2BY, 4BY and 8BY are 1 to 4.
    private const uint OpReturn = 0x00000000;
    private const uint OpField = 0x01000000;
    private const int TypeCodeShift = 16;

    /// <param name="fieldSizes">The size of each number to declare. If there is none, the first byte is.</param>
    public static int Create(int participant, string name, string type, ReadOnlySpan<byte> fieldSizes = default)
    {
        fieldSizes = fieldSizes.IsEmpty ? [1] : fieldSizes;
        List<uint> ops = [];
        int offset = 0;
        int alignment = 1;
        foreach (byte size in fieldSizes)
        {
            uint typeCode = 1 + (uint)BitOperations.Log2(size);
            offset += Cdr.PaddingAt(offset, size);
            ops.Add(OpField | (typeCode << TypeCodeShift));
            ops.Add((uint)offset);
            offset += size;
            alignment = Math.Max(alignment, size);
        }

        ops.Add(OpReturn);

        // Cyclone copies the descriptor.
        fixed (uint* firstOp = ops.ToArray())
        fixed (byte* typeName = Encoding.UTF8.GetBytes(type + '\0'), meta = "\0"u8)
        {
            var descriptor = new TopicDescriptor
            {
                Size = (uint)(offset + Cdr.PaddingAt(offset, alignment)),
                Align = (uint)alignment,
                TypeName = typeName,
                OpCount = (uint)fieldSizes.Length + 1,
                Ops = firstOp,
                Meta = meta,
            };
            return Check(dds_create_topic(participant, &descriptor, name, 0, 0), $"create the topic {name}");
        }
    }
}
