using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace RiskCbf.Ros.Messages;

/// <summary>Encodes messages as plain CDR (XCDR1) in this machine's byte order, into a buffer that it reuses.</summary>
internal sealed class CdrWriter
{
    private const int InitialCapacity = 256;

    private byte[] _buffer = new byte[InitialCapacity];
    private int _length;

    /// <summary>The payload so far, valid until the next write.</summary>
    public ReadOnlySpan<byte> Written => _buffer.AsSpan(0, _length);

    /// <summary>The whole payload of a message, valid until the next write.</summary>
    public ReadOnlySpan<byte> Encode(IMessage message)
    {
        Begin();
        message.Write(this);
        return Written;
    }

    /// <summary>Starts a new payload with its encapsulation header.</summary>
    public void Begin()
    {
        Cdr.NativeHeader.CopyTo(_buffer);
        _length = Cdr.HeaderSize;
    }

    public void Write<T>(T value)
        where T : unmanaged
    {
        int size = Unsafe.SizeOf<T>();
        MemoryMarshal.Write(Reserve(size, alignment: size), in value);
    }

    public void Write(string value)
    {
        int sizeWithTerminator = Encoding.UTF8.GetByteCount(value) + 1;
        Write(sizeWithTerminator);
        Span<byte> bytes = Reserve(sizeWithTerminator, alignment: 1);
        Encoding.UTF8.GetBytes(value, bytes);
        bytes[^1] = 0;
    }

    public void WriteArray<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        // No element, no padding.
        if (!values.IsEmpty)
        {
            var bytes = MemoryMarshal.AsBytes(values);
            bytes.CopyTo(Reserve(bytes.Length, alignment: Unsafe.SizeOf<T>()));
        }
    }

    public void WriteSequence<T>(Sequence<T> values)
        where T : unmanaged
    {
        Write(values.Count);
        WriteArray<T>(values.Span);
    }

    public void WriteSequence(Sequence<string> values)
    {
        Write(values.Count);
        foreach (var value in values.Span)
        {
            Write(value);
        }
    }

    public void WriteSequence<T>(MessageSequence<T> values)
        where T : class, IMessage<T>, new()
    {
        Write(values.Count);
        foreach (var value in values.Span)
        {
            value.Write(this);
        }
    }

    private Span<byte> Reserve(int size, int alignment)
    {
        int padding = Cdr.PaddingAt(_length - Cdr.HeaderSize, alignment);
        int end = checked(_length + padding + size);
        if (end > _buffer.Length)
        {
            Array.Resize(ref _buffer, Math.Max(end, 2 * _buffer.Length));
        }

        _buffer.AsSpan(_length, padding).Clear();
        _length = end;
        return _buffer.AsSpan(end - size, size);
    }
}
