using System.Collections.Immutable;
using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros.Execution;

/// <summary>
/// The thread for all that must not hold up commands. Its callbacks run one at a time. One that throws is logged,
/// and the rest go on.
/// </summary>
internal sealed class BackgroundExecutor : IDisposable
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMilliseconds(10);

    private readonly Executor _executor;
    private readonly RosClock _clock;
    private readonly ILogger _logger;
    private readonly Thread _thread;
    private ImmutableArray<Timer> _timers = [];
    private volatile bool _stopping;
    private string? _lastFailure;

    public BackgroundExecutor(IWaitSet waitSet, RosClock clock, ILogger logger)
    {
        (_executor, _clock, _logger) = (new Executor(waitSet), clock, logger);
        _thread = Threads.Start("background", Run);
    }

    public void Add(IDispatchable member) => _executor.Add(member);

    public void AddTimer(TimeSpan period, Action callback)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(period, TimeSpan.Zero);
        var timer = new Timer(period.ToNanoseconds(), callback) { Due = _clock.Monotonic + period.ToNanoseconds() };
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
                var timeout = RunTimers();
                foreach (var member in _executor.Wait(timeout))
                {
                    Guard(member, static member => member.Dispatch());
                }
            }
            catch (TransportException error)
            {
                Report(error);
            }
        }
    }

    /// <returns>The time until the next is due.</returns>
    private TimeSpan RunTimers()
    {
        var next = _clock.Monotonic + LongestWait.ToNanoseconds();
        foreach (var timer in _timers)
        {
            var now = _clock.Monotonic;
            if (timer.Due <= now)
            {
                // Periods that were missed are skipped, not made up for.
                timer.Due += (((now - timer.Due) / timer.Period) + 1) * timer.Period;
                Guard(timer, static timer => timer.Callback());
            }

            next = Math.Min(next, timer.Due);
        }

        return TimeSpan.FromTicks((next - _clock.Monotonic) / TimeSpan.NanosecondsPerTick);
    }

    private void Guard<T>(T state, Action<T> action)
    {
        try
        {
            action(state);
        }
        catch (Exception error)
        {
            Report(error);
        }
    }

    private void Report(Exception error)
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
