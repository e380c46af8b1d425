using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace RiskCbf.Ros.Transports;

/// <summary>Points this assembly's imports at libraries whose files are known only at run time.</summary>
internal static class NativeLibraries
{
    private static readonly ConcurrentDictionary<string, nint> Handles = new();

    static NativeLibraries() => NativeLibrary.SetDllImportResolver(
        typeof(NativeLibraries).Assembly, (name, _, _) => Handles.GetValueOrDefault(name));

    public static void Register(string importName, nint handle) => Handles.TryAdd(importName, handle);
}
