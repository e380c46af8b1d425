using System.Runtime.InteropServices;
using RiskCbf.Ros.Messages;

namespace RiskCbf.Ros.Transports.Rcl;

/// <summary>Finds what rosidl generated for a type, in the libraries of its package.</summary>
internal static unsafe class TypeSupport
{
    private const string Generator = "rosidl_typesupport_c";

    /// <summary>Refuses a type that this ROS 2 defines differently, since our bytes would be misread as it.</summary>
    public static nint OfMessage(MessageType type)
    {
        var handle = Handle(type.Name, "message");
        Span<byte> hash = stackalloc byte[32];
        if (Shim.rcbf_type_hash(handle, hash) > 0 && $"RIHS01_{Convert.ToHexStringLower(hash)}" != type.Hash)
        {
            throw new TransportException($"The sourced {type.Name} has other fields than this program was built for.");
        }

        return handle;
    }

    public static nint OfService(MessageType request) => Handle(request.Name[..^"_Request".Length], "service");

    public static Shim.StructType OfStruct(MessageType type) => new(
        OfMessage(type),
        Export(type.Name, "rosidl_generator_c", $"{Symbol(type.Name)}__create"),
        Export(type.Name, "rosidl_generator_c", $"{Symbol(type.Name)}__destroy"));

    private static string Symbol(string type) => type.Replace("/", "__");

    private static nint Handle(string type, string kind) => ((delegate* unmanaged<nint>)Export(
        type, Generator, $"{Generator}__get_{kind}_type_support_handle__{Symbol(type)}"))();

    private static nint Export(string type, string generator, string symbol)
    {
        var package = type.Split('/')[0];
        var file = $"lib{package}__{generator}.so";
        return NativeLibrary.TryLoad(file, out var library)
            && NativeLibrary.TryGetExport(library, symbol, out var found)
            ? found
            : throw new TransportException(
                $"{type} has no type support in {file}. Install the ROS package {package}, and source its workspace.");
    }
}
