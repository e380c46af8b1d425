using System.Runtime.InteropServices;

namespace RiskCbf.Ros.Transports;

/// <summary>Tunes the C library's allocator, from which the middleware takes a buffer for each message.</summary>
internal static partial class NativeHeap
{
    // From glibc's malloc.h.
    private const int TrimThreshold = -1;
    private const int MmapThreshold = -3;

    // The most that glibc allows for the second.
    private const int LargeBlock = 32 << 20;

    /// <summary>
    /// By default a large block goes back to the kernel when it is freed, so each point cloud would arrive in fresh
    /// pages, with a page fault for each.
    /// </summary>
    public static void KeepLargeBlocks()
    {
        _ = mallopt(MmapThreshold, LargeBlock);
        _ = mallopt(TrimThreshold, 2 * LargeBlock);
    }

    [LibraryImport("libc")]
    private static partial int mallopt(int option, int value);
}
