using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RiskCbf.Ros.Messages;

/// <summary>Decodes plain CDR (XCDR1) of either byte order from bytes that nobody has checked.</summary>
/// <remarks>
/// Nothing throws. After the first fault every read gives an empty value, and a sequence grows only by what the
/// payload really holds.
/// </remarks>
internal ref struct CdrReader
{
    private readonly ReadOnlySpan<byte> _body;
    private readonly bool _swap;
    private int _position;
    private bool _failed;

    private CdrReader(ReadOnlySpan<byte> body, bool littleEndian)
    {
        _body = body;
        _swap = littleEndian != BitConverter.IsLittleEndian;
    }

    /// <summary>Fills <paramref name="message"/> from a payload that starts with its encapsulation header.</summary>
    /// <returns>False if the payload is malformed. The message's values then mean nothing.</returns>
    /// <remarks>Bytes after the last field are ignored, since Fast DDS appends some.</remarks>
    public static bool TryDecode(ReadOnlySpan<byte> payload, IMessage message)
    {
        if (payload is not [0, 0 or 1, _, _, ..])
        {
            return false;
        }

        var reader = new CdrReader(payload[CdrWriter.HeaderSize..], littleEndian: payload[1] == 1);
        message.Read(ref reader);
        return !reader._failed;
    }

    public T Read<T>()
        where T : unmanaged
    {
        T value = default;
        ReadArray(new Span<T>(ref value));
        return value;
    }

    public bool ReadBool() => Read<byte>() != 0;

    /// <param name="previous">Returned in place of a new string if the text is the same.</param>
    public string ReadString(string? previous)
    {
        var bytes = Take(Read<uint>(), 1);
        if (bytes is [.. var text, 0])
        {
            return StringPool.Get(text, previous);
        }

        // Some writers give an empty string no terminator, and ROS's own readers accept that.
        _failed |= !bytes.IsEmpty;
        return "";
    }

    public void ReadArray<T>(scoped Span<T> values)
        where T : unmanaged
    {
        var size = Unsafe.SizeOf<T>();
        var target = MemoryMarshal.AsBytes(values);
        var source = Take((uint)target.Length, values.IsEmpty ? 1 : size);
        source.CopyTo(target);
        for (var start = 0; _swap && start < source.Length; start += size)
        {
            target.Slice(start, size).Reverse();
        }
    }

    public void ReadSequence<T>(Sequence<T> values, int bound = int.MaxValue)
        where T : unmanaged => ReadArray(values.Resize(ReadCount(Unsafe.SizeOf<T>(), bound)));

    public void ReadSequence(Sequence<bool> values, int bound = int.MaxValue)
    {
        foreach (ref var value in values.Resize(ReadCount(1, bound)))
        {
            value = ReadBool();
        }
    }

    public void ReadSequence(Sequence<string> values, int bound = int.MaxValue)
    {
        foreach (ref var value in values.Resize(ReadCount(sizeof(uint), bound)))
        {
            value = ReadString(value);
        }
    }

    public void ReadSequence<T>(MessageSequence<T> values, int bound = int.MaxValue)
        where T : class, IMessage<T>, new()
    {
        values.Clear();
        for (var left = ReadCount(1, bound); left > 0 && !_failed; left--)
        {
            values.AddUnreset().Read(ref this);
        }
    }

    /// <summary>Reads the length of a sequence, which must fit in what is left of the payload.</summary>
    public int ReadCount(int leastElementSize, int bound = int.MaxValue)
    {
        var count = Read<uint>();
        _failed |= count > bound || (long)count * leastElementSize > _body.Length - _position;
        return _failed ? 0 : (int)count;
    }

    private ReadOnlySpan<byte> Take(uint size, int alignment)
    {
        var start = (long)_position + (-_position & (alignment - 1));
        _failed |= start + size > _body.Length;
        if (_failed)
        {
            return default;
        }

        _position = (int)(start + size);
        return _body.Slice((int)start, (int)size);
    }
}
