using RiskCbf.Recordings.Storage;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Bags;

/// <summary>Merges blocks that may overlap in time into one sequence of messages, with a priority queue.</summary>
internal static class TimeOrder
{
    private const int MaxQueuedMebibytes = 512;
    private const long MaxQueuedBytes = MaxQueuedMebibytes * 1024 * 1024;

    /// <summary>Messages of equal times keep the order in which they were read.</summary>
    /// <param name="path">The bag, for an error's message.</param>
    /// <param name="blocks">The blocks of all its files.</param>
    /// <param name="wanted">The topics to read.</param>
    /// <param name="progress">Is told the share of the blocks that has been read.</param>
    /// <exception cref="InputException">The blocks overlap so much that they do not fit into memory.</exception>
    public static IEnumerable<BagMessage> Merge(
        string path, IEnumerable<MessageBlock> blocks, IReadOnlySet<BagTopic> wanted, Action<double> progress)
    {
        List<MessageBlock> sorted = [.. blocks.OrderBy(block => block.StartTime)];
        var queue = new PriorityQueue<BagMessage, (long Time, long Sequence)>();
        long queuedBytes = 0;
        long sequence = 0;
        for (int i = 0; i < sorted.Count; i++)
        {
            MessageBlock block = sorted[i];

            // Neither this block nor a later one can hold a message that comes before these.
            while (queue.Count > 0 && queue.Peek().Time < block.StartTime)
            {
                BagMessage earliest = queue.Dequeue();
                queuedBytes -= SizeOf(earliest);
                yield return earliest;
            }

            foreach (BagMessage message in block.File.Read(block, wanted))
            {
                queue.Enqueue(message, (message.Time, sequence));
                sequence++;
                queuedBytes += SizeOf(message);
            }

            progress((i + 1.0) / sorted.Count);
            if (queuedBytes > MaxQueuedBytes)
            {
                throw new InputException(
                    $"{path}: putting the messages in order needs over the limit of {MaxQueuedMebibytes} MiB");
            }
        }

        while (queue.Count > 0)
        {
            yield return queue.Dequeue();
        }
    }

    private static long SizeOf(BagMessage message) => message.Data.Length + StorageFile.MessageOverheadBytes;
}
