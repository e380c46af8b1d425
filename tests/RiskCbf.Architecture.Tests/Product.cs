using System.Text.RegularExpressions;
using ArchUnitNET.Domain;
using ArchUnitNET.Loader;

namespace RiskCbf.Architecture.Tests;

/// <summary>Where a type is declared.</summary>
/// <param name="Project">The project's folder, such as <c>RiskCbf.Stage</c>.</param>
/// <param name="Path">The folders within the project, and last the file.</param>
internal sealed record SourceFile(string Project, string[] Path)
{
    /// <summary>The top folder with all that is in it. A file at the top of its project stands for itself.</summary>
    public string Part => $"{Project}/{Path[0]}";

    public override string ToString() => $"{Project}/{string.Join('/', Path)}";
}

/// <summary>
/// The compiled projects, and the file of each of their types. Namespaces would not do, since the library's public
/// types are all in one.
/// </summary>
internal static partial class Product
{
    private static readonly Dictionary<string, string> AssemblyOfFolder = new()
    {
        ["src/RiskCbf"] = "RiskCbf",
        ["src/RiskCbf.Ros"] = "RiskCbf.Ros",
        ["src/RiskCbf.Recordings"] = "RiskCbf.Recordings",
        ["src/RiskCbf.Stage"] = "RiskCbf.Stage",
        ["src/RiskCbf.Simulation"] = "RiskCbf.Simulation",
        ["src/RiskCbf.Cli"] = "risk-cbf",
        ["nodes/RiskCbf.Nodes"] = "RiskCbf.Nodes",
    };

    private static readonly Dictionary<string, SourceFile> FileOfName = ReadDeclarations();

    public static ArchUnitNET.Domain.Architecture Code { get; } = new ArchLoader()
        .LoadAssemblies([.. AssemblyOfFolder.Values.Select(System.Reflection.Assembly.Load)])
        .Build();

    public static IEnumerable<string> Projects => AssemblyOfFolder.Keys.Select(folder => Path.GetFileName(folder));

    /// <summary>Null for a type of another library, and for generated code.</summary>
    public static SourceFile? FileOf(IType type)
    {
        // A nested type is where its outer type is, and a generic one has its arity after a backtick.
        string outermost = type.FullName.Split('+', '`', '<', '[', '&', '*')[0];
        return FileOfName.GetValueOrDefault(outermost);
    }

    /// <summary>Null for a type of another library.</summary>
    public static string? ProjectOf(IType type)
    {
        string assembly = type.Assembly.Name.Split(',')[0];
        return Path.GetFileName(AssemblyOfFolder.FirstOrDefault(each => each.Value == assembly).Key);
    }

    private static Dictionary<string, SourceFile> ReadDeclarations()
    {
        Dictionary<string, SourceFile> files = [];
        foreach (string folder in AssemblyOfFolder.Keys.Select(Repository.PathOf))
        {
            foreach (string path in Directory.EnumerateFiles(folder, "*.cs", SearchOption.AllDirectories))
            {
                string text = File.ReadAllText(path);
                string space = Namespace().Match(text).Groups[1].Value;
                var file = new SourceFile(Path.GetFileName(folder), Path.GetRelativePath(folder, path).Split('/'));
                foreach (Match declaration in OutermostType().Matches(text))
                {
                    files[$"{space}.{declaration.Groups["name"].Value}"] = file;
                }
            }
        }

        return files;
    }

    [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex Namespace();

    [GeneratedRegex(
        @"^(public|internal)( [a-z]+)* ((class|struct|record|interface|enum) (?<name>[A-Z]\w*)"
        + @"|delegate .*? (?<name>[A-Z]\w*)(<[^(]*>)?\()",
        RegexOptions.Multiline)]
    private static partial Regex OutermostType();
}
