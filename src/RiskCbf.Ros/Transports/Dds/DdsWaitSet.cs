using static RiskCbf.Ros.Transports.Dds.Cyclone;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>A DDS wait set with a read condition for each receiver, and a guard condition to wake it.</summary>
internal sealed unsafe class DdsWaitSet : IWaitSet
{
    private const nint WakeToken = -1;

    private readonly int _entity;
    private readonly int _guard;
    private int _count;

    public DdsWaitSet(DdsParticipant participant)
    {
        _entity = Check(dds_create_waitset(participant.Entity), "create a wait set");
        _guard = Check(dds_create_guardcondition(participant.Entity), "create a guard condition");
        Check(dds_waitset_attach(_entity, _guard, WakeToken), "attach a guard condition");
    }

    public void Add(IReceiver receiver)
    {
        DdsReader reader = receiver is DdsService service ? service.Requests : (DdsReader)receiver;
        int condition = Check(dds_create_readcondition(reader.Entity, AnyState), "create a read condition");
        Check(dds_waitset_attach(_entity, condition, token: _count), "attach a read condition");
        _count++;
    }

    public void Wait(TimeSpan timeout, Span<bool> ready)
    {
        nint* tokens = stackalloc nint[_count + 1];
        int triggered = Check(dds_waitset_wait(_entity, tokens, (nuint)_count + 1, timeout.ToNanoseconds()), "wait");
        ready.Clear();
        foreach (nint token in new ReadOnlySpan<nint>(tokens, triggered))
        {
            if (token == WakeToken)
            {
                Check(dds_set_guardcondition(_guard, false), "reset a guard condition");
            }
            else
            {
                ready[(int)token] = true;
            }
        }
    }

    public void Wake() => Check(dds_set_guardcondition(_guard, true), "trigger a guard condition");
}
