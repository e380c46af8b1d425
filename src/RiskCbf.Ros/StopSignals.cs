using System.Runtime.InteropServices;

namespace RiskCbf.Ros;

/// <summary>Turns the signals that would end the process into a request, so that a last message can be sent.</summary>
internal sealed unsafe partial class StopSignals : IDisposable
{
    private const int Sigint = 2;
    private const int Sigterm = 15;
    private const nint DefaultAction = 0;
    private const nint IgnoreAction = 1;

    private readonly CancellationTokenSource _received = new();
    private readonly PosixSignalRegistration[] _registrations;

    /// <summary>Comes before any use of the console, which makes .NET look at how signals are handled.</summary>
    public StopSignals()
    {
        // A script's background jobs start with SIGINT ignored, and .NET would leave it so. ROS nodes do not.
        // The handler is the first member of struct sigaction.
        var action = stackalloc nint[64];
        if (sigaction(Sigint, null, action) == 0 && action[0] == IgnoreAction)
        {
            _ = signal(Sigint, DefaultAction);
        }

        PosixSignal[] signals = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP, PosixSignal.SIGQUIT];
        _registrations = Array.ConvertAll(signals, stop => PosixSignalRegistration.Create(stop, context =>
        {
            context.Cancel = true;
            _received.Cancel();
        }));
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

        Array.ForEach(_registrations, registration => registration.Dispose());
    }

    [LibraryImport("libc")]
    private static partial int sigaction(int signal, nint* action, nint* previous);

    [LibraryImport("libc")]
    private static partial nint signal(int signal, nint handler);
}
