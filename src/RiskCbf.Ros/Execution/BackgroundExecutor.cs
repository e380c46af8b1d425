using System.Collections.Immutable;
using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros.Execution;

/// <summary>
/// A thread for work that must not hold up commands. Its callbacks run one at a time. One that throws is logged,
/// and the rest go on.
/// </summary>
internal sealed class BackgroundExecutor : IDisposable
{
    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMilliseconds(10);

    private readonly Executor _executor;
    private readonly RosClock _clock;
    private readonly ILogger _logger;
    private readonly Thread _thread;
    private ImmutableArray<Timer> _timers = [];
    private volatile bool _stopping;
    private string? _lastFailure;

    public BackgroundExecutor(string name, IWaitSet waitSet, RosClock clock, ILogger logger)
    {
        _executor = new Executor(waitSet);
        _clock = clock;
        _logger = logger;
        _thread = Threads.Start(name, Run);
    }

    public void Add(IDispatchable member) => _executor.Add(member);

    /// <summary>Makes the thread look at its timers again.</summary>
    public void Wake() => _executor.Wake();

    public void AddTimer(TimeSpan period, Action callback)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(period, TimeSpan.Zero);
        long nanoseconds = period.ToNanoseconds();

        // Timers are due at multiples of their periods, so that the thread wakes once for all of them.
        long periodsSoFar = _clock.Monotonic / nanoseconds;
        var timer = new Timer(nanoseconds, callback) { Due = (periodsSoFar + 1) * nanoseconds };
        ImmutableInterlocked.Update(ref _timers, timers => timers.Add(timer));
        _executor.Wake();
    }

    /// <summary>Waits for the callback that is running, if one is.</summary>
    public void Dispose()
    {
        _stopping = true;
        _executor.Wake();
        _thread.Join();
    }

    private void Run()
    {
        while (!_stopping)
        {
            try
            {
                TimeSpan timeout = RunDueTimers();
                foreach (IDispatchable member in _executor.Wait(timeout))
                {
                    Dispatch(member);
                }
            }
            catch (TransportException error)
            {
                LogFailure(error);
            }
        }
    }

    /// <returns>The time until the next is due.</returns>
    private TimeSpan RunDueTimers()
    {
        long nextDue = _clock.Monotonic + MaxWait.ToNanoseconds();
        foreach (Timer timer in _timers)
        {
            long lateness = _clock.Monotonic - timer.Due;
            if (lateness >= 0)
            {
                // Periods that were missed are skipped, not made up for.
                long missedPeriods = lateness / timer.Period;
                timer.Due += (missedPeriods + 1) * timer.Period;
                Fire(timer);
            }

            nextDue = Math.Min(nextDue, timer.Due);
        }

        return TimeSpan.FromTicks((nextDue - _clock.Monotonic) / TimeSpan.NanosecondsPerTick);
    }

    private void Fire(Timer timer)
    {
        try
        {
            timer.Callback();
        }
        catch (Exception error)
        {
            LogFailure(error);
        }
    }

    private void Dispatch(IDispatchable member)
    {
        try
        {
            member.Dispatch();
        }
        catch (Exception error)
        {
            LogFailure(error);
        }
    }

    private void LogFailure(Exception error)
    {
        if (error.Message != _lastFailure)
        {
            _lastFailure = error.Message;
            _logger.LogError(error, "Background work failed.");
        }

        // A failure that repeats must not take a whole core.
        Thread.Sleep(PauseAfterFailure);
    }

    private sealed record Timer(long Period, Action Callback)
    {
        public long Due { get; set; }
    }
}
