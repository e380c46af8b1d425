using System.Runtime.InteropServices;
using System.Runtime.InteropServices.Marshalling;

namespace RiskCbf.Ros.Transports.Rcl;

/// <summary>The functions of <c>src/rcl_shim/shim.cpp</c>, under their own names.</summary>
internal static unsafe partial class Shim
{
    public const string FileName = "librisk_cbf_rcl.so";

    private const string Library = "risk_cbf_rcl";
    private const int InterfaceVersion = 3;
    private const string Remedy = "Delete the package's build and install directories, and run colcon build again.";

    /// <summary>Comes before any other call. Refuses a library that was built against other headers.</summary>
    /// <param name="distribution">The sourced one, if it is known.</param>
    public static void Load(string path, string? distribution)
    {
        try
        {
            NativeLibraries.Register(Library, NativeLibrary.Load(path));
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
        {
            // The last line is the dynamic loader's own.
            string cause = error.Message.Trim().Split('\n')[^1];
            throw new TransportException($"Could not load {path}: {cause}. {Remedy}");
        }

        if (rcbf_interface_version() != InterfaceVersion)
        {
            throw new TransportException($"{path} belongs to another version of risk_cbf_ros. {Remedy}");
        }

        string built = Text(rcbf_distribution());
        bool bothAreKnown = built != "" && distribution is not null;
        if (bothAreKnown && built != distribution)
        {
            throw new TransportException($"{path} was built for {built}, but {distribution} is sourced. {Remedy}");
        }
    }

    /// <summary>Passes on a result that is not an error.</summary>
    public static int Check(int result, string action) =>
        result >= 0 ? result : throw new TransportException($"rcl could not {action}: {Text(rcbf_error())}");

    public static string Text(byte* text) => Utf8StringMarshaller.ConvertToManaged(text) ?? "";

    [LibraryImport(Library)]
    public static partial byte* rcbf_distribution();

    [LibraryImport(Library)]
    public static partial byte* rcbf_middleware();

    [LibraryImport(Library)]
    public static partial int rcbf_type_hash(nint type, Span<byte> hash);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcbf_open(string name, string space, uint domain, int argc, string[] argv, out nint node);

    [LibraryImport(Library)]
    public static partial void rcbf_close(nint node);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcbf_create_publisher(
        nint node, string topic, nint type, in NativeQos qos, out nint made);

    [LibraryImport(Library)]
    public static partial int rcbf_publish(nint publisher, ReadOnlySpan<byte> bytes, nuint size);

    [LibraryImport(Library)]
    public static partial int rcbf_count_subscribers(nint publisher);

    [LibraryImport(Library)]
    public static partial int rcbf_wait_for_acknowledgement(nint publisher, long timeout);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcbf_create_subscription(
        nint node, string topic, nint type, in NativeQos qos, out nint made);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcbf_create_service(
        nint node, string name, nint type, in StructType call, in StructType reply, in NativeQos qos, out nint made);

    [LibraryImport(Library)]
    public static partial int rcbf_take(nint receiver, out byte* bytes, out nuint size);

    [LibraryImport(Library)]
    public static partial int rcbf_respond(nint service, ReadOnlySpan<byte> bytes, nuint size);

    [LibraryImport(Library)]
    public static partial int rcbf_create_wait_set(nint node, out nint made);

    [LibraryImport(Library)]
    public static partial int rcbf_add_to_wait_set(nint set, nint receiver);

    [LibraryImport(Library)]
    public static partial int rcbf_wait(nint set, long timeout, Span<byte> ready);

    [LibraryImport(Library)]
    public static partial int rcbf_wake(nint set);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcbf_count_endpoints(nint node, string topic, EndpointKind kind);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int rcbf_list_endpoints(
        nint node,
        string topic,
        EndpointKind kind,
        nint state,
        delegate* unmanaged<nint, byte*, byte*, byte*, int, int, void> found);

    [LibraryImport(Library)]
    private static partial int rcbf_interface_version();

    [LibraryImport(Library)]
    private static partial byte* rcbf_error();

    [StructLayout(LayoutKind.Sequential)]
    public readonly struct NativeQos(Qos qos)
    {
        private readonly long _lifespan = qos.Lifespan.ToNanoseconds();
        private readonly int _depth = qos.Depth;
        private readonly int _reliable = qos.IsReliable ? 1 : 0;
        private readonly int _transientLocal = qos.IsTransientLocal ? 1 : 0;
    }

    [StructLayout(LayoutKind.Sequential)]
    public readonly record struct StructType(nint Support, nint Create, nint Destroy);
}
