using System.Runtime.InteropServices;

namespace RiskCbf.Cli.Output;

/// <summary>
/// Standard output, with errors that name it. .NET's own stream ignores a closed pipe, so a verb would work on for
/// nobody, and <c>stream</c> for ever.
/// </summary>
internal sealed class StandardOutput : Stream
{
    private const int Descriptor = 1;

    // POLLERR, which poll(2) reports for a pipe that has no reader.
    private const short NoReader = 0x8;

    private readonly Stream _console = Console.OpenStandardOutput();

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override void Write(byte[] buffer, int offset, int count)
    {
        var request = new PollRequest { Descriptor = Descriptor };
        if (poll(ref request, count: 1, timeout: 0) == 1 && (request.ReturnedEvents & NoReader) != 0)
        {
            throw new IOException("cannot write to standard output: the pipe was closed");
        }

        try
        {
            _console.Write(buffer, offset, count);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"cannot write to standard output: {error.GetBaseException().Message}", error);
        }
    }

    public override void Flush() => _console.Flush();

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    [DllImport("libc")]
    private static extern int poll(ref PollRequest request, nuint count, int timeout);

    /// <summary><c>struct pollfd</c></summary>
    private record struct PollRequest(int Descriptor, short Events, short ReturnedEvents);
}
