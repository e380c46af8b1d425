using System.Runtime.InteropServices;

namespace RiskCbf.Recordings;

/// <summary>What Linux knows of a file. .NET tells neither a device nor a pipe from a plain file.</summary>
[StructLayout(LayoutKind.Explicit, Size = 256)]
internal readonly struct FileStatus
{
    // The layout and the constants are those of statx(2), which are the same on every architecture.
    private const int RelativeToWorkingFolder = -100;
    private const uint TypeModeAndLinks = 0x7;
    private const int TypeBits = 0xF000;
    private const int RegularFile = 0x8000;
    private const int Folder = 0x4000;

    [FieldOffset(16)]
    private readonly uint _hardLinks;

    [FieldOffset(28)]
    private readonly ushort _mode;

    public bool IsRegularFile => (_mode & TypeBits) == RegularFile;

    public bool IsFolder => (_mode & TypeBits) == Folder;

    public bool HasOtherNames => IsRegularFile && _hardLinks > 1;

    public UnixFileMode Permissions => (UnixFileMode)(_mode & ~TypeBits);

    /// <summary>It goes by the permissions, so that it holds for root too.</summary>
    public bool IsReadOnly =>
        (Permissions & (UnixFileMode.UserWrite | UnixFileMode.GroupWrite | UnixFileMode.OtherWrite)) == 0;

    /// <summary>The status of what a path leads to, through any links. Null if nothing is there.</summary>
    public static FileStatus? Of(string path)
    {
        byte[] name = System.Text.Encoding.UTF8.GetBytes(path + '\0');
        return statx(RelativeToWorkingFolder, name, 0, TypeModeAndLinks, out FileStatus status) == 0 ? status : null;
    }

    /// <summary>The full path, with every symbolic link along it followed. Nothing need exist at its end.</summary>
    /// <exception cref="IOException">Links form a loop.</exception>
    public static string FollowLinks(string path)
    {
        path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(path) is not { } parent)
        {
            return path;
        }

        var entry = new FileInfo(Path.Combine(FollowLinks(parent), Path.GetFileName(path)));
        return entry.LinkTarget is null
            ? entry.FullName
            : FollowLinks(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    [DllImport("libc")]
    private static extern int statx(int folder, byte[] path, int flags, uint mask, out FileStatus status);
}
