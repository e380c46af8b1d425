using System.Runtime.InteropServices;

namespace RiskCbf.Ros.Client;

/// <summary>Turns the signals that would end the process into a request, so that a last message can be sent.</summary>
internal sealed unsafe partial class StopSignals : IDisposable
{
    private const int Sigint = 2;
    private const int Sigterm = 15;
    private const nint DefaultAction = 0;
    private const nint IgnoreAction = 1;

    // More than struct sigaction takes on any platform.
    private const int SigactionWords = 64;

    private readonly CancellationTokenSource _received = new();
    private readonly PosixSignalRegistration[] _registrations;

    /// <summary>Comes before any use of the console, which makes .NET look at how signals are handled.</summary>
    public StopSignals()
    {
        // A script's background jobs start with SIGINT ignored, and .NET would leave it so. ROS nodes do not.
        if (IsIgnored(Sigint))
        {
            _ = signal(Sigint, DefaultAction);
        }

        PosixSignal[] signals = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP, PosixSignal.SIGQUIT];
        _registrations = [.. signals.Select(stopSignal => PosixSignalRegistration.Create(stopSignal, OnSignal))];
    }

    public CancellationToken Token => _received.Token;

    // The source is left to the collector, since a handler may still be running.
    public void Dispose()
    {
        if (_received.IsCancellationRequested)
        {
            // ros2 launch may repeat a terminal's Ctrl-C, and that must not turn a clean exit into a death.
            _ = signal(Sigint, IgnoreAction);
            _ = signal(Sigterm, IgnoreAction);
            return;
        }

        foreach (PosixSignalRegistration registration in _registrations)
        {
            registration.Dispose();
        }
    }

    private static bool IsIgnored(int signalNumber)
    {
        // The handler is the first member of struct sigaction.
        nint* action = stackalloc nint[SigactionWords];
        return sigaction(signalNumber, null, action) == 0 && action[0] == IgnoreAction;
    }

    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = true;
        _received.Cancel();
    }

    [LibraryImport("libc")]
    private static partial int sigaction(int signal, nint* action, nint* previous);

    [LibraryImport("libc")]
    private static partial nint signal(int signal, nint handler);
}
