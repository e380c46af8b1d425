namespace RiskCbf.Stage.Robots.Arm.Urdf;

/// <summary>Finds the file that a URDF means by a mesh's name.</summary>
/// <param name="packagePaths">Folders that hold packages, or are packages.</param>
/// <param name="folder">The folder of the URDF, or null if it came on a topic.</param>
internal sealed class ResourceLocator(IReadOnlyList<string> packagePaths, string? folder)
{
    private const string PackageScheme = "package://";
    private const string FileScheme = "file://";

    /// <exception cref="FormatException">There is no such file. The message says where it was looked for.</exception>
    public string Find(string name)
    {
        string[] candidates = [.. Candidates(name).Distinct()];
        if (candidates.Concat(CandidatesAboveUrdf(name)).FirstOrDefault(File.Exists) is { } found)
        {
            return found;
        }

        string tried = candidates.Length == 0 ? "" : $" It is not at {string.Join(", ", candidates.Take(4))}.";
        string advice = name.StartsWith(PackageScheme, StringComparison.Ordinal)
            ? " Source its workspace, or add the folder that holds the package to model.package_paths."
            : "";
        throw new FormatException($"names the mesh '{name}', which was not found.{tried}{advice}".TrimEnd('.'));
    }

    private static string? InPackage(string name) =>
        name.StartsWith(PackageScheme, StringComparison.Ordinal) ? name[PackageScheme.Length..].TrimStart('/') : null;

    private IEnumerable<string> Candidates(string name)
    {
        if (InPackage(name) is not { } path)
        {
            path = name.StartsWith(FileScheme, StringComparison.Ordinal) ? name[FileScheme.Length..] : name;
            IEnumerable<string> folders = folder is null ? [.. packagePaths, "."] : [folder];
            string[] spellings = [path, Uri.UnescapeDataString(path)];
            return folders.SelectMany(each => spellings.Select(spelling => Path.Combine(each, spelling)));
        }

        string package = path.Split('/')[0];
        string[] prefixes = (Environment.GetEnvironmentVariable("AMENT_PREFIX_PATH") ?? "")
            .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
        return
        [
            .. packagePaths.Select(each => Path.Join(each, path)),
            .. packagePaths.Select(each => new DirectoryInfo(each))
                .Where(each => each.Name == package)
                .Select(each => Path.Join(each.Parent?.FullName, path)),
            .. prefixes.Select(prefix => Path.Join(prefix, "share", path)),
        ];
    }

    /// <summary>A URDF usually lies in the package that has its meshes, or beside it.</summary>
    private IEnumerable<string> CandidatesAboveUrdf(string name)
    {
        string? path = InPackage(name);
        for (string? above = folder; above is not null && path is not null; above = Path.GetDirectoryName(above))
        {
            yield return Path.Join(above, path);
        }
    }
}
