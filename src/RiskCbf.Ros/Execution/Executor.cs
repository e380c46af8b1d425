using System.Collections.Concurrent;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros.Execution;

/// <summary>Waits on several receivers, for one thread. Any thread may add to it or wake it.</summary>
internal sealed class Executor(IWaitSet waitSet)
{
    private readonly ConcurrentQueue<IDispatchable> _added = new();
    private readonly List<IDispatchable> _members = [];
    private bool[] _isReady = [];
    private IDispatchable[] _readyMembers = [];

    public void Add(IDispatchable member)
    {
        _added.Enqueue(member);
        Wake();
    }

    public void Wake() => waitSet.Wake();

    /// <summary>Those that have something to take, in the order added. Valid until the next call.</summary>
    public ReadOnlySpan<IDispatchable> Wait(TimeSpan timeout)
    {
        AttachAddedMembers();
        waitSet.Wait(timeout < TimeSpan.Zero ? TimeSpan.Zero : timeout, _isReady);

        int count = 0;
        for (int i = 0; i < _members.Count; i++)
        {
            if (_isReady[i])
            {
                _readyMembers[count] = _members[i];
                count++;
            }
        }

        return _readyMembers.AsSpan(0, count);
    }

    // Only the waiting thread may change the wait set.
    private void AttachAddedMembers()
    {
        while (_added.TryDequeue(out IDispatchable? member))
        {
            waitSet.Add(member.Receiver);
            _members.Add(member);
            _isReady = new bool[_members.Count];
            _readyMembers = new IDispatchable[_members.Count];
        }
    }
}
