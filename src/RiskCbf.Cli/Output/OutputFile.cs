using RiskCbf.Recordings;
using RiskCbf.Ros;

namespace RiskCbf.Cli.Output;

/// <summary>
/// A file of results. A plain file is replaced in one step, so a write that fails leaves the old one. A device, a pipe
/// or a link stays what it is, and is written through.
/// </summary>
internal sealed class OutputFile
{
    private readonly string _path;

    /// <summary>Make it before the work, so that a bad place is known at once.</summary>
    /// <param name="path">Where the results go.</param>
    /// <param name="extensions">
    /// Those of the files that may be overwritten, so that a slip of the hand costs no log or parameter file.
    /// </param>
    /// <exception cref="InputException">Nothing may be written there.</exception>
    public OutputFile(string path, params string[] extensions)
    {
        _path = path;
        string target = FileStatus.FollowLinks(path == "" ? "." : path);
        FileStatus? status = FileStatus.Of(path);
        if (Directory.Exists(target) || (status is null && !Directory.Exists(Path.GetDirectoryName(target))))
        {
            throw new InputException($"{path}: this needs a file name in a folder that exists");
        }

        if (status is { IsReadOnly: true })
        {
            throw new InputException($"{path}: this file is read-only; choose another name");
        }

        bool hasContent = status is { IsRegularFile: true } && new FileInfo(target) is { Exists: true, Length: > 0 };
        if (hasContent && !extensions.Contains(Path.GetExtension(target), StringComparer.OrdinalIgnoreCase))
        {
            throw new InputException(
                $"{path}: this file exists and is not an {extensions[0]} file, so risk-cbf will not replace it");
        }
    }

    /// <summary>A file of this name in a folder, which is made if it is missing.</summary>
    /// <exception cref="InputException">Nothing may be written there.</exception>
    public static OutputFile InFolder(string folder, string name)
    {
        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{InputException.Quote(folder)}: this is not a folder, and cannot be made one");
        }

        return new OutputFile(Path.Combine(folder, name), Path.GetExtension(name));
    }

    /// <exception cref="IOException">The disk is full, for example. The message names the file.</exception>
    public void Write(string text)
    {
        try
        {
            FileStatus? status = FileStatus.Of(_path);
            bool isPlainOrNew = status is null or { IsRegularFile: true, HasOtherNames: false };
            if (isPlainOrNew && new FileInfo(_path).LinkTarget is null)
            {
                Replace(text, status?.Permissions);
            }
            else
            {
                WriteThrough(text);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // .NET ends the system's message with a path, which may be the temporary one.
            string cause = error.GetBaseException().Message.Split(" : '")[0];
            throw new IOException($"{_path}: cannot write the file: {cause}", error);
        }
    }

    /// <summary>Others may have it open, as the reader of a pipe must.</summary>
    private void WriteThrough(string text)
    {
        using var writer = new StreamWriter(
            new FileStream(_path, FileMode.Create, FileAccess.Write, FileShare.ReadWrite));
        writer.Write(text);
    }

    private void Replace(string text, UnixFileMode? permissions)
    {
        string partial = $"{_path}.{Environment.ProcessId}.partial";
        try
        {
            File.WriteAllText(partial, text);
            if (permissions is not null && !OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(partial, permissions.Value);
            }

            File.Move(partial, _path, overwrite: true);
        }
        finally
        {
            File.Delete(partial);
        }
    }
}
