using System.Runtime.InteropServices;
using System.Security.Cryptography;
using RiskCbf.Ros.Messages;

namespace RiskCbf.Ros.Transports.Rcl;

/// <summary>Finds what rosidl generated for a type, in the libraries of its package.</summary>
internal static unsafe class TypeSupport
{
    private const string TypeSupportLibrary = "rosidl_typesupport_c";
    private const string StructLibrary = "rosidl_generator_c";

    /// <summary>Refuses a type that this ROS 2 defines differently, since our bytes would be misread as it.</summary>
    public static nint OfMessage(MessageType type)
    {
        nint handle = GetHandle(type.Name, "message");
        Span<byte> hash = stackalloc byte[SHA256.HashSizeInBytes];
        bool hasHash = Shim.rcbf_type_hash(handle, hash) > 0;
        if (hasHash && $"RIHS01_{Convert.ToHexStringLower(hash)}" != type.Hash)
        {
            throw new TransportException($"The sourced {type.Name} has other fields than this program was built for.");
        }

        return handle;
    }

    public static nint OfService(MessageType request) => GetHandle(request.Name[..^"_Request".Length], "service");

    public static Shim.StructType OfStruct(MessageType type) => new(
        Support: OfMessage(type),
        Create: FindFunction(type.Name, StructLibrary, $"{CName(type.Name)}__create"),
        Destroy: FindFunction(type.Name, StructLibrary, $"{CName(type.Name)}__destroy"));

    private static string CName(string type) => type.Replace("/", "__");

    private static nint GetHandle(string type, string kind)
    {
        string symbol = $"{TypeSupportLibrary}__get_{kind}_type_support_handle__{CName(type)}";
        var getHandle = (delegate* unmanaged<nint>)FindFunction(type, TypeSupportLibrary, symbol);
        return getHandle();
    }

    private static nint FindFunction(string type, string librarySuffix, string symbol)
    {
        string package = type.Split('/')[0];
        string file = $"lib{package}__{librarySuffix}.so";
        if (NativeLibrary.TryLoad(file, out nint library)
            && NativeLibrary.TryGetExport(library, symbol, out nint found))
        {
            return found;
        }

        throw new TransportException(
            $"{type} has no type support in {file}. Install the ROS package {package}, and source its workspace.");
    }
}
