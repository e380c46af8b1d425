using System.Text;

namespace RiskCbf.Recordings.Mcap;

/// <summary>
/// Serializes records. A field's C# type gives its form: a <c>ushort</c>, <c>uint</c> or <c>long</c> is little-endian,
/// a <c>string</c> follows its length, and a <c>byte[]</c> stands as it is.
/// </summary>
internal static class McapRecord
{
    public static byte[] Create(Opcode opcode, params ReadOnlySpan<object> fields)
    {
        byte[] content = Serialize(fields);
        return [(byte)opcode, .. Serialize(content.LongLength), .. content];
    }

    /// <summary>The fields after their length in bytes, as a map or an array is written.</summary>
    public static byte[] WithLength(params ReadOnlySpan<object> fields)
    {
        byte[] content = Serialize(fields);
        return Serialize((uint)content.Length, content);
    }

    public static byte[] Serialize(params ReadOnlySpan<object> fields)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (object field in fields)
        {
            switch (field)
            {
                case ushort number:
                    writer.Write(number);
                    break;
                case uint number:
                    writer.Write(number);
                    break;
                case long number:
                    writer.Write(number);
                    break;
                case string text:
                    writer.Write(WithLength(Encoding.UTF8.GetBytes(text)));
                    break;
                default:
                    writer.Write((byte[])field);
                    break;
            }
        }

        return bytes.ToArray();
    }
}
