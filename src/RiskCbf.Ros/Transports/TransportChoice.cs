using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Transports.Dds;
using RiskCbf.Ros.Transports.Rcl;

namespace RiskCbf.Ros.Transports;

/// <summary>Picks the transport: <c>rcl</c> where a ROS 2 is sourced, unless <c>RISK_CBF_TRANSPORT</c> says.</summary>
internal static class TransportChoice
{
    private const string Remedy = "Build risk_cbf_ros with colcon and source that workspace's install/setup.bash.";

    public static ITransport Open(TransportSettings settings) => settings.Variable("RISK_CBF_TRANSPORT") switch
    {
        "dds" => new DdsTransport(settings),
        "rcl" or null when FindShim(settings) is { } shim => new RclTransport(settings, shim),
        "rcl" => throw new TransportException($"RISK_CBF_TRANSPORT is rcl, but {Shim.FileName} is missing. {Remedy}"),
        null when settings.Variable("AMENT_PREFIX_PATH") is null => new DdsTransport(settings),
        null => OpenBesideRos(settings),
        var other => throw new InputException(
            $"RISK_CBF_TRANSPORT is {InputException.Quote(other)}, but must be rcl or dds."),
    };

    /// <summary>The shim of a sourced workspace. Our messages' type support is built and installed with it.</summary>
    public static string? FindShim(TransportSettings settings) => settings.Variable("AMENT_PREFIX_PATH")?
        .Split(':', StringSplitOptions.RemoveEmptyEntries)
        .Select(prefix => Path.Combine(prefix, "lib", Shim.FileName))
        .FirstOrDefault(File.Exists);

    /// <summary>A ROS 2 is sourced without this package, as when the nodes come from an archive.</summary>
    private static DdsTransport OpenBesideRos(TransportSettings settings)
    {
        // On anything but DDS the node would look healthy and hear nothing.
        if (settings.Variable("RMW_IMPLEMENTATION") is { } middleware
            && !middleware.Contains("dds", StringComparison.Ordinal)
            && !middleware.Contains("rtps", StringComparison.Ordinal))
        {
            throw new TransportException($"{middleware} needs the rcl transport, which is not built. {Remedy}");
        }

        settings.Logger.LogWarning(
            "A ROS 2 is sourced, but the rcl transport is not built, so this node uses dds. Topics work; parameter and "
            + "lifecycle services work only from rmw_cyclonedds_cpp. " + Remedy);
        return new DdsTransport(settings);
    }
}
