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
    private readonly bool _swapBytes;
    private int _position;
    private bool _failed;

    private CdrReader(ReadOnlySpan<byte> body, bool littleEndian)
    {
        _body = body;
        _swapBytes = littleEndian != BitConverter.IsLittleEndian;
    }

    /// <summary>Fills <paramref name="message"/> from a payload that starts with its encapsulation header.</summary>
    /// <returns>False if the payload is malformed. The message's values then mean nothing.</returns>
    /// <remarks>Bytes after the last field are ignored, since Fast DDS appends some.</remarks>
    public static bool TryDecode(ReadOnlySpan<byte> payload, IMessage message) =>
        Cdr.HasPlainHeader(payload) && TryDecodeBody(payload, Cdr.IsLittleEndian(payload), message);

    /// <summary>
    /// For a payload whose header may name the wrong byte order. In the wrong order the length of a string or a
    /// sequence is far more than the payload holds, so the other order is tried if the named one fails.
    /// </summary>
    public static bool TryDecodeEitherOrder(ReadOnlySpan<byte> payload, IMessage message) =>
        TryDecode(payload, message)
        || (Cdr.HasPlainHeader(payload) && TryDecodeBody(payload, !Cdr.IsLittleEndian(payload), message));

    /// <summary>Whether the payload goes on for a field that later distributions added to a message's end.</summary>
    public readonly bool HasRoomFor(int size) => _position + Cdr.PaddingAt(_position, size) + size <= _body.Length;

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
        uint size = Read<uint>();
        ReadOnlySpan<byte> bytes = Take(size, alignment: 1);

        // Some writers give an empty string no terminator, and ROS's own readers accept that.
        if (bytes.IsEmpty)
        {
            return "";
        }

        if (bytes[^1] != 0)
        {
            _failed = true;
            return "";
        }

        return StringPool.Get(bytes[..^1], previous);
    }

    public void ReadArray<T>(scoped Span<T> values)
        where T : unmanaged
    {
        // No element, no padding.
        if (values.IsEmpty)
        {
            return;
        }

        int elementSize = Unsafe.SizeOf<T>();
        Span<byte> target = MemoryMarshal.AsBytes(values);
        ReadOnlySpan<byte> source = Take((uint)target.Length, alignment: elementSize);
        source.CopyTo(target);
        if (_swapBytes && elementSize > 1)
        {
            for (int start = 0; start < source.Length; start += elementSize)
            {
                target.Slice(start, elementSize).Reverse();
            }
        }
    }

    public void ReadSequence<T>(Sequence<T> values, int bound = int.MaxValue)
        where T : unmanaged
    {
        int count = ReadCount(Unsafe.SizeOf<T>(), bound);
        ReadArray(values.Resize(count));
    }

    public void ReadSequence(Sequence<bool> values, int bound = int.MaxValue)
    {
        int count = ReadCount(sizeof(bool), bound);
        foreach (ref bool value in values.Resize(count))
        {
            value = ReadBool();
        }
    }

    public void ReadSequence(Sequence<string> values, int bound = int.MaxValue)
    {
        int count = ReadCount(minElementSize: sizeof(uint), bound);
        foreach (ref string value in values.Resize(count))
        {
            value = ReadString(value);
        }
    }

    public void ReadSequence<T>(MessageSequence<T> values, int bound = int.MaxValue)
        where T : class, IMessage<T>, new()
    {
        values.Clear();
        int count = ReadCount(minElementSize: 1, bound);
        for (int i = 0; i < count && !_failed; i++)
        {
            values.AddWithoutReset().Read(ref this);
        }
    }

    /// <summary>Reads the length of a sequence, which must fit in what is left of the payload.</summary>
    public int ReadCount(int minElementSize, int bound = int.MaxValue)
    {
        uint count = Read<uint>();
        int bytesLeft = _body.Length - _position;
        if (count > bound || (long)count * minElementSize > bytesLeft)
        {
            _failed = true;
        }

        return _failed ? 0 : (int)count;
    }

    private static bool TryDecodeBody(ReadOnlySpan<byte> payload, bool littleEndian, IMessage message)
    {
        var reader = new CdrReader(payload[Cdr.HeaderSize..], littleEndian);
        message.Read(ref reader);
        return !reader._failed;
    }

    private ReadOnlySpan<byte> Take(uint size, int alignment)
    {
        long start = (long)_position + Cdr.PaddingAt(_position, alignment);
        if (_failed || start + size > _body.Length)
        {
            _failed = true;
            return default;
        }

        _position = (int)(start + size);
        return _body.Slice((int)start, (int)size);
    }
}
