using System.Collections.Concurrent;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros.Execution;

/// <summary>Waits on several receivers, for one thread. Any thread may add to it or wake it.</summary>
internal sealed class Executor(IWaitSet waitSet)
{
    private readonly ConcurrentQueue<IDispatchable> _added = new();
    private readonly List<IDispatchable> _members = [];
    private bool[] _ready = [];
    private IDispatchable[] _found = [];

    public void Add(IDispatchable member)
    {
        _added.Enqueue(member);
        Wake();
    }

    public void Wake() => waitSet.Wake();

    /// <summary>Those that have something to take, in the order added. Valid until the next call.</summary>
    public ReadOnlySpan<IDispatchable> Wait(TimeSpan timeout)
    {
        while (_added.TryDequeue(out var member))
        {
            waitSet.Add(member.Receiver);
            _members.Add(member);
            (_ready, _found) = (new bool[_members.Count], new IDispatchable[_members.Count]);
        }

        waitSet.Wait(timeout < TimeSpan.Zero ? TimeSpan.Zero : timeout, _ready);
        var count = 0;
        for (var i = 0; i < _ready.Length; i++)
        {
            if (_ready[i])
            {
                _found[count++] = _members[i];
            }
        }

        return _found.AsSpan(0, count);
    }
}
