using System.Runtime.CompilerServices;

namespace RiskCbf.Testing;

/// <summary>Finds the checkout's files from a test, wherever the test binaries were put.</summary>
internal static class Repository
{
    public static string Root { get; } = Path.GetFullPath(Path.Combine(ThisFile(), "..", ".."));

    /// <summary>The full path of a file given relative to the checkout.</summary>
    public static string PathOf(string relative) => Path.Combine(Root, relative);

    private static string ThisFile([CallerFilePath] string path = "") => path;
}
