using RiskCbf.Ros;

namespace RiskCbf.Recordings.Bags;

/// <summary>
/// Finds the files of a rosbag2 folder. Its metadata is needed for nothing else, and is often missing or wrong.
/// </summary>
internal static class BagFolder
{
    public const string MetadataName = "metadata.yaml";

    private const int MaxSubfoldersShown = 10;

    public static bool IsMetadata(string path) =>
        Path.GetFileName(path).Equals(MetadataName, StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether the name is that of a file that holds messages.</summary>
    public static bool IsStorage(string name)
    {
        string extension = Path.GetExtension(WithoutZstdExtension(name)).ToUpperInvariant();
        return !name.StartsWith('.') && extension is ".MCAP" or ".DB3";
    }

    /// <summary>The paths of the files to read.</summary>
    /// <exception cref="InputException">The folder holds no bag.</exception>
    public static List<string> FilesIn(string folder, Action<string> warn)
    {
        List<string> names = SortedNames(folder, Directory.GetFiles);

        // Of a file and its compressed twin, the plain one is whole: rosbag2 removes it after compressing.
        var present = new OrderedDictionary<string, string>();
        foreach (string name in names.Where(IsStorage))
        {
            present.TryAdd(WithoutZstdExtension(name), Path.Combine(folder, name));
        }

        if (present.Count == 0)
        {
            throw NoStorageFiles(folder);
        }

        string metadataPath = Path.Combine(folder, names.Find(IsMetadata) ?? MetadataName);
        string[] listed = [.. BagMetadata.ReadFileNames(metadataPath).Select(WithoutZstdExtension)];
        if (!listed.Any(present.ContainsKey))
        {
            warn($"{folder}: {MetadataName} is missing, damaged or out of date; every file in the folder is read");
            return [.. present.Values];
        }

        foreach (string name in listed.Except(present.Keys))
        {
            warn($"{folder}: {InputException.Quote(name)} is missing, so its messages are lost");
        }

        foreach (string name in present.Keys.Except(listed))
        {
            warn($"{folder}: {InputException.Quote(name)} is not listed in {MetadataName}, so it is not read");
        }

        return [.. listed.Intersect(present.Keys).Select(name => present[name])];
    }

    private static InputException NoStorageFiles(string folder)
    {
        string message = $"{folder}: there is no .mcap or .db3 file in this folder";
        List<string> subfolders = SortedNames(folder, Directory.GetDirectories);
        if (subfolders.Count > 0)
        {
            IEnumerable<string> shown = subfolders.Take(MaxSubfoldersShown).Select(InputException.Quote);
            message += $"; it holds {string.Join(", ", shown)}";
        }

        return new InputException(message);
    }

    private static string WithoutZstdExtension(string name)
    {
        bool isCompressed = Path.GetExtension(name).ToUpperInvariant() is ".ZSTD" or ".ZST";
        return isCompressed ? Path.GetFileNameWithoutExtension(name) : name;
    }

    // Shorter names come first, so that bag_9 comes before bag_10.
    private static List<string> SortedNames(string folder, Func<string, string[]> listPaths)
    {
        try
        {
            IEnumerable<string> names = listPaths(folder).Select(path => Path.GetFileName(path));
            return [.. names.OrderBy(name => name.Length).ThenBy(name => name, StringComparer.Ordinal)];
        }
        catch (UnauthorizedAccessException error)
        {
            throw new InputException($"{folder}: cannot read the folder: {error.Message}", error);
        }
    }
}
