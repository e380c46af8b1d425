using System.Runtime.InteropServices;

namespace RiskCbf.Recordings;

/// <summary>A folder of our own that is removed on disposal, and on Ctrl-C too.</summary>
internal sealed class ScratchFolder : IDisposable
{
    private readonly PosixSignalRegistration[] _signals;

    /// <param name="path">A folder that the caller has just made.</param>
    public ScratchFolder(string path)
    {
        Root = path;
        _signals =
        [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => Remove()),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => Remove()),
        ];
    }

    public string Root { get; }

    public void Dispose()
    {
        foreach (PosixSignalRegistration signal in _signals)
        {
            signal.Dispose();
        }

        Remove();
    }

    private void Remove()
    {
        try
        {
            Directory.Delete(Root, recursive: true);
        }
        catch (IOException)
        {
            // It is gone already, or cannot be removed. Neither should hide the outcome of the work itself.
        }
    }
}
