using RiskCbf.Ros;
using RiskCbf.Ros.Parameters;

namespace RiskCbf.Recordings.Bags;

/// <summary>
/// Finds the files of a rosbag2 folder. Its metadata is needed for nothing else, and is often missing or wrong.
/// </summary>
internal static class BagFolder
{
    public const string MetadataName = "metadata.yaml";

    private const int MaxMetadataBytes = 16 << 20;

    public static bool IsMetadata(string path) =>
        Path.GetFileName(path).Equals(MetadataName, StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether the name is that of a file that holds messages.</summary>
    public static bool IsStorage(string name) => !name.StartsWith('.')
        && Path.GetExtension(WithoutZstd(name)).ToUpperInvariant() is ".MCAP" or ".DB3";

    /// <exception cref="InputException">The folder holds no recording.</exception>
    public static List<string> FilesIn(string folder, Action<string> warn)
    {
        // Of a file and its compressed twin, the plain one is whole: rosbag2 removes it after compressing.
        var present = new OrderedDictionary<string, string>();
        var files = Names(folder, Directory.GetFiles);
        foreach (var name in files.Where(IsStorage))
        {
            present.TryAdd(WithoutZstd(name), Path.Combine(folder, name));
        }

        if (present.Count == 0)
        {
            var folders = Names(folder, Directory.GetDirectories).Take(10);
            var inner = string.Join(", ", folders.Select(InputException.Quote));
            throw new InputException(
                $"{folder}: there is no .mcap or .db3 file in this folder{(inner == "" ? "" : $"; it holds {inner}")}");
        }

        var listed = Listed(Path.Combine(folder, files.Find(IsMetadata) ?? MetadataName));
        if (!listed.Any(present.ContainsKey))
        {
            warn($"{folder}: {MetadataName} is missing, damaged or out of date; every file in the folder is read");
            return [.. present.Values];
        }

        foreach (var name in listed.Except(present.Keys))
        {
            warn($"{folder}: {InputException.Quote(name)} is missing, so its messages are lost");
        }

        foreach (var name in present.Keys.Except(listed))
        {
            warn($"{folder}: {InputException.Quote(name)} is not listed in {MetadataName}, so it is not read");
        }

        return [.. listed.Intersect(present.Keys).Select(name => present[name])];
    }

    private static string WithoutZstd(string name) =>
        Path.GetExtension(name).ToUpperInvariant() is ".ZSTD" or ".ZST" ? Path.GetFileNameWithoutExtension(name) : name;

    // Shorter first, so that bag_9 comes before bag_10.
    private static List<string> Names(string folder, Func<string, string[]> list)
    {
        try
        {
            var names = list(folder).Select(path => Path.GetFileName(path));
            return [.. names.OrderBy(name => name.Length).ThenBy(name => name, StringComparer.Ordinal)];
        }
        catch (UnauthorizedAccessException error)
        {
            throw new InputException($"{folder}: cannot read the folder: {error.Message}", error);
        }
    }

    /// <summary>The names in the metadata, or none. Folders are dropped, so that none leads out of the bag.</summary>
    private static List<string> Listed(string path)
    {
        try
        {
            using var file = InputFile.Open(path);
            var bytes = InputFile.ReadAtMost(file, MaxMetadataBytes);
            var text = InputFile.EncodingOf(bytes).GetString(bytes).TrimStart('\uFEFF');
            var root = YamlTree.Parse(text, line => new(path, line, 0), _ => { }).FirstOrDefault();
            var paths = Child(Child(root, "rosbag2_bagfile_information"), "relative_file_paths") as YamlList;
            var names = paths?.Items.OfType<YamlScalar>().Select(item => item.Value.Text.Split('/', '\\')[^1]);
            return [.. names?.Select(WithoutZstd) ?? []];
        }
        catch (InputException)
        {
            return [];
        }
    }

    private static YamlItem? Child(YamlItem? map, string key) =>
        (map as YamlMap)?.Entries.Find(entry => entry.Key.Value.Text == key).Value;
}
