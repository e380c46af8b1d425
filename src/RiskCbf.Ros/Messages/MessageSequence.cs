using System.Collections;

namespace RiskCbf.Ros.Messages;

/// <summary>A message's list of messages. It owns its elements, and reuses them after it has shrunk.</summary>
internal sealed class MessageSequence<T> : IReadOnlyList<T>
    where T : class, IMessage<T>, new()
{
    private readonly Sequence<T> _items = [];

    public int Count => _items.Count;

    /// <summary>The elements, valid until the sequence next grows.</summary>
    public ReadOnlySpan<T> Span => _items.Span;

    public T this[int index] => _items[index];

    /// <summary>Appends an element with default values, for the caller to fill.</summary>
    public T Add()
    {
        var item = AddWithoutReset();
        item.Reset();
        return item;
    }

    /// <summary>Appends a copy.</summary>
    public void Add(T item) => AddWithoutReset().CopyFrom(item);

    /// <summary>Replaces the elements with copies of <paramref name="items"/>.</summary>
    public void Set(ReadOnlySpan<T> items)
    {
        Clear();
        foreach (var item in items)
        {
            Add(item);
        }
    }

    public void Clear() => _items.Clear();

    /// <summary>Appends an element that may hold old values, for a caller that overwrites every field.</summary>
    public T AddWithoutReset()
    {
        Span<T> items = _items.Resize(Count + 1);
        items[^1] ??= new T();
        return items[^1];
    }

    public IEnumerator<T> GetEnumerator() => _items.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
