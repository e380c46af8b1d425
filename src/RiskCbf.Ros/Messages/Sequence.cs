using System.Collections;

namespace RiskCbf.Ros.Messages;

/// <summary>A message's list of numbers, booleans or strings. It keeps its capacity when it shrinks.</summary>
internal sealed class Sequence<T> : IReadOnlyList<T>
{
    private T[] _items = [];

    public int Count { get; private set; }

    /// <summary>The elements, valid until the sequence next grows.</summary>
    public Span<T> Span => _items.AsSpan(0, Count);

    public T this[int index]
    {
        get => Span[index];
        set => Span[index] = value;
    }

    /// <summary>Sets the length. The caller fills new elements, which hold whatever was there before.</summary>
    public Span<T> Resize(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        if (count > _items.Length)
        {
            Array.Resize(ref _items, Math.Max(count, 2 * _items.Length));
        }

        Count = count;
        return Span;
    }

    public void Set(ReadOnlySpan<T> values) => values.CopyTo(Resize(values.Length));

    public void Add(T value)
    {
        Span<T> items = Resize(Count + 1);
        items[^1] = value;
    }

    public void Clear() => Count = 0;

    public IEnumerator<T> GetEnumerator() => _items.Take(Count).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
