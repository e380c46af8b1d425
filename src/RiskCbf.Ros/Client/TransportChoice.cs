using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Transports;
using RiskCbf.Ros.Transports.Dds;
using RiskCbf.Ros.Transports.Rcl;

namespace RiskCbf.Ros.Client;

/// <summary>Picks the transport: <c>rcl</c> where a ROS 2 is sourced, unless <c>RISK_CBF_TRANSPORT</c> says.</summary>
internal static class TransportChoice
{
    private const string Remedy = "Build risk_cbf_ros with colcon and source that workspace's install/setup.bash.";

    public static ITransport Open(TransportSettings settings) => settings.Variable("RISK_CBF_TRANSPORT") switch
    {
        null => OpenDefault(settings),
        "dds" => new DdsTransport(settings),
        "rcl" => OpenRcl(settings),
        string other => throw new InputException(
            $"RISK_CBF_TRANSPORT is {InputException.Quote(other)}, but must be rcl or dds."),
    };

    /// <summary>The shim of a sourced workspace. Our messages' type support is built and installed with it.</summary>
    public static string? FindShim(TransportSettings settings) => settings.Variable("AMENT_PREFIX_PATH")?
        .Split(':', StringSplitOptions.RemoveEmptyEntries)
        .Select(prefix => Path.Combine(prefix, "lib", Shim.FileName))
        .FirstOrDefault(File.Exists);

    private static RclTransport OpenRcl(TransportSettings settings)
    {
        string shim = FindShim(settings)
            ?? throw new TransportException($"RISK_CBF_TRANSPORT is rcl, but {Shim.FileName} is missing. {Remedy}");
        return new RclTransport(settings, shim);
    }

    private static ITransport OpenDefault(TransportSettings settings)
    {
        if (FindShim(settings) is string shim)
        {
            return new RclTransport(settings, shim);
        }

        bool rosIsSourced = settings.Variable("AMENT_PREFIX_PATH") is not null;
        return rosIsSourced ? OpenBesideRos(settings) : new DdsTransport(settings);
    }

    /// <summary>A ROS 2 is sourced without this package, as when the nodes come from an archive.</summary>
    private static DdsTransport OpenBesideRos(TransportSettings settings)
    {
        // On anything but DDS the node would look healthy and hear nothing.
        string? middleware = settings.Variable("RMW_IMPLEMENTATION");
        if (middleware is not null && !IsDds(middleware))
        {
            throw new TransportException($"{middleware} needs the rcl transport, which is not built. {Remedy}");
        }

        settings.Logger.LogWarning(
            "A ROS 2 is sourced, but the rcl transport is not built, so this node uses dds. Topics work; parameter and "
            + "lifecycle services work only from rmw_cyclonedds_cpp. " + Remedy);
        return new DdsTransport(settings);
    }

    private static bool IsDds(string middleware) =>
        middleware.Contains("dds", StringComparison.Ordinal) || middleware.Contains("rtps", StringComparison.Ordinal);
}
