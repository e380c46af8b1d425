using System.Runtime.InteropServices;
using System.Runtime.InteropServices.Marshalling;

namespace RiskCbf.Ros.Transports.Dds;

/// <summary>Cyclone DDS's C API under its own names. An entity is a handle; a negative one is an error.</summary>
internal static unsafe partial class Cyclone
{
    public const string Library = "ddsc";

    public const int RetcodeTimeout = -10;
    public const int BuiltinTopicPublication = 0x7fff0003;
    public const int BuiltinTopicSubscription = 0x7fff0004;
    public const uint AnyState = 127;
    public const uint InstanceAlive = 16;
    public const int BestEffort = 0;
    public const int Reliable = 1;
    public const int TransientLocal = 1;
    public const int KeepLast = 0;
    public const int Unlimited = -1;

    /// <summary><c>SDK_DATA</c>: a whole sample, and not just its key.</summary>
    public const int DataKind = 2;

    // Debian's name, then those of upstream's 0.10 and 11, which ROS ships.
    private static readonly string[] FileNames = ["libddsc.so.0debian", "libddsc.so.0", "libddsc.so.11"];

    /// <summary>As in Ubuntu 22.04. No call gives the version, so this looks for one that came with 0.9.</summary>
    public static bool IsOlderThan09 => !NativeLibrary.TryGetExport(Load(), "dds_qset_data_representation", out _);

    /// <summary>Loads the library, and gives its handle. Comes before any other call.</summary>
    public static nint Load()
    {
        foreach (string name in FileNames)
        {
            if (NativeLibrary.TryLoad(name, out nint handle))
            {
                NativeLibraries.Register(Library, handle);
                return handle;
            }
        }

        throw new TransportException(
            $"Cyclone DDS was not found (tried {string.Join(", ", FileNames)}). "
            + "Install the package libddsc0debian (libddsc0t64 from Debian 13 and Ubuntu 24.04 on), "
            + "or source a ROS 2 that has it.");
    }

    /// <summary>Passes on a result that is not an error.</summary>
    public static int Check(int result, string action) => result >= 0
        ? result
        : throw new TransportException($"Cyclone DDS could not {action}: {Text(dds_strretcode(result))}.");

    public static string Text(byte* text) => Utf8StringMarshaller.ConvertToManaged(text) ?? "";

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int dds_create_domain(uint domain, string config);

    [LibraryImport(Library)]
    public static partial int dds_create_participant(uint domain, nint qos, nint listener);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int dds_create_topic(
        int participant, TopicDescriptor* descriptor, string name, nint qos, nint listener);

    [LibraryImport(Library)]
    public static partial int dds_create_writer(int participant, int topic, nint qos, nint listener);

    [LibraryImport(Library)]
    public static partial int dds_create_reader(int participant, int topic, nint qos, nint listener);

    [LibraryImport(Library)]
    public static partial int dds_create_readcondition(int reader, uint mask);

    [LibraryImport(Library)]
    public static partial int dds_create_guardcondition(int owner);

    [LibraryImport(Library)]
    public static partial int dds_create_waitset(int owner);

    [LibraryImport(Library)]
    public static partial int dds_delete(int entity);

    [LibraryImport(Library)]
    public static partial int dds_get_guid(int entity, Guid* guid);

    [LibraryImport(Library)]
    public static partial int dds_write(int writer, void* sample);

    [LibraryImport(Library)]
    public static partial int dds_writecdr(int writer, nint serdata);

    [LibraryImport(Library)]
    public static partial int dds_wait_for_acks(int writer, long timeout);

    [LibraryImport(Library)]
    public static partial int dds_takecdr(int reader, nint* serdata, uint count, SampleInfo* info, uint mask);

    [LibraryImport(Library)]
    public static partial int dds_take(int reader, Endpoint** samples, SampleInfo* info, nuint size, uint count);

    [LibraryImport(Library)]
    public static partial int dds_return_loan(int reader, Endpoint** samples, int count);

    [LibraryImport(Library)]
    public static partial int dds_get_matched_subscriptions(int writer, ulong* handles, nuint count);

    [LibraryImport(Library)]
    public static partial int dds_get_matched_publications(int reader, ulong* handles, nuint count);

    [LibraryImport(Library)]
    public static partial Endpoint* dds_get_matched_subscription_data(int writer, ulong handle);

    [LibraryImport(Library)]
    public static partial Endpoint* dds_get_matched_publication_data(int reader, ulong handle);

    [LibraryImport(Library)]
    public static partial void dds_builtintopic_free_endpoint(Endpoint* endpoint);

    [LibraryImport(Library)]
    public static partial int dds_waitset_attach(int waitset, int entity, nint token);

    [LibraryImport(Library)]
    public static partial int dds_waitset_wait(int waitset, nint* tokens, nuint count, long timeout);

    [LibraryImport(Library)]
    public static partial int dds_set_guardcondition(int guard, [MarshalAs(UnmanagedType.U1)] bool triggered);

    [LibraryImport(Library)]
    public static partial nint dds_create_qos();

    [LibraryImport(Library)]
    public static partial void dds_delete_qos(nint qos);

    [LibraryImport(Library)]
    public static partial void dds_qset_reliability(nint qos, int kind, long maxBlockingTime);

    [LibraryImport(Library)]
    public static partial void dds_qset_durability(nint qos, int kind);

    [LibraryImport(Library)]
    public static partial void dds_qset_history(nint qos, int kind, int depth);

    [LibraryImport(Library)]
    public static partial void dds_qset_lifespan(nint qos, long lifespan);

    [LibraryImport(Library)]
    public static partial void dds_qset_durability_service(
        nint qos, long cleanupDelay, int historyKind, int depth, int maxSamples, int maxInstances, int maxPerInstance);

    [LibraryImport(Library)]
    public static partial void dds_qset_writer_data_lifecycle(nint qos, [MarshalAs(UnmanagedType.U1)] bool autodispose);

    [LibraryImport(Library)]
    public static partial void dds_qset_userdata(nint qos, ReadOnlySpan<byte> value, nuint size);

    [LibraryImport(Library)]
    public static partial byte dds_qget_reliability(nint qos, int* kind, long* maxBlockingTime);

    [LibraryImport(Library)]
    public static partial byte dds_qget_durability(nint qos, int* kind);

    [LibraryImport(Library)]
    public static partial byte dds_qget_userdata(nint qos, byte** value, nuint* size);

    [LibraryImport(Library)]
    public static partial void dds_free(void* memory);

    [LibraryImport(Library)]
    public static partial void ddsi_serdata_init(nint* serdata, void* sertype, int kind);

    [LibraryImport(Library)]
    public static partial nint ddsi_serdata_from_ser_iov(nint type, int kind, nuint count, IoVector* iov, nuint size);

    [LibraryImport(Library)]
    public static partial uint ddsi_serdata_size(nint serdata);

    [LibraryImport(Library)]
    public static partial nint ddsi_serdata_to_ser_ref(nint serdata, nuint offset, nuint size, out IoVector bytes);

    [LibraryImport(Library)]
    public static partial void ddsi_serdata_to_ser_unref(nint serdata, in IoVector bytes);

    [LibraryImport(Library)]
    public static partial void ddsi_serdata_unref(nint serdata);

    [LibraryImport(Library)]
    private static partial byte* dds_strretcode(int code);

    [StructLayout(LayoutKind.Sequential)]
    public struct IoVector
    {
        public byte* Base;
        public nuint Length;
    }

    /// <summary>The start of <c>dds_topic_descriptor_t</c>. The rest counts only under flags we leave off.</summary>
    [StructLayout(LayoutKind.Sequential, Size = 128)]
    public struct TopicDescriptor
    {
        public uint Size;
        public uint Align;
        public uint Flags;
        public uint KeyCount;
        public byte* TypeName;
        public nint Keys;
        public uint OpCount;
        public uint* Ops;
        public byte* Meta;
    }

    /// <summary><c>dds_sample_info_t</c>.</summary>
    [StructLayout(LayoutKind.Sequential, Size = 64)]
    public struct SampleInfo
    {
        public uint SampleState;
        public uint ViewState;
        public uint InstanceState;
        public byte ValidData;
        public long SourceTimestamp;
        public ulong InstanceHandle;
        public ulong PublicationHandle;
    }

    /// <summary><c>dds_builtintopic_endpoint_t</c>. A <see cref="Guid"/> serves as 16 comparable bytes.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Endpoint
    {
        public Guid Key;
        public Guid ParticipantKey;
        public ulong ParticipantInstanceHandle;
        public byte* TopicName;
        public byte* TypeName;
        public nint Qos;
    }
}
