using RiskCbf.Ros.Client;
using RiskCbf.Ros.Transports.Dds;
using RiskCbf.Testing;

namespace RiskCbf.Ros.Tests.Transports;

public sealed class TransportChoiceTests : IDisposable
{
    private readonly TestGraph _graph = new("");
    private readonly DirectoryInfo _workspace = Directory.CreateTempSubdirectory();

    [Theory]
    [InlineData("", 0, "Transport: dds")]
    [InlineData("AMENT_PREFIX_PATH=* RISK_CBF_TRANSPORT=dds RMW_IMPLEMENTATION=rmw_zenoh_cpp", 0, "Transport: dds")]
    [InlineData("AMENT_PREFIX_PATH=* RMW_IMPLEMENTATION=rmw_fastrtps_cpp", 0, "not built, so this node uses dds")]
    [InlineData("AMENT_PREFIX_PATH=* RMW_IMPLEMENTATION=rmw_zenoh_cpp", 1, "rmw_zenoh_cpp needs the rcl transport")]
    [InlineData("AMENT_PREFIX_PATH=* RISK_CBF_TRANSPORT=rcl", 1, "librisk_cbf_rcl.so is missing")]
    [InlineData("RISK_CBF_TRANSPORT=udp", 2, "RISK_CBF_TRANSPORT is 'udp'")]
    [InlineData("ROS_DOMAIN_ID=233", 2, "ROS_DOMAIN_ID is '233'")]
    [InlineData("ROS_DOMAIN_ID=seven", 2, "ROS_DOMAIN_ID is 'seven'")]
    [InlineData("ROS_SECURITY_ENABLE=true ROS_SECURITY_STRATEGY=Enforce", 2, "the dds transport has no security")]
    [InlineData("ROS_SECURITY_ENABLE=true", 0, "runs without security")]
    public void The_environment_picks_a_transport_or_gets_a_reason(string variables, int exitCode, string message)
    {
        Set(variables);
        Assert.Equal(exitCode, NodeHost.Run("node", _graph.CommandLine(), _ => { }, _graph.Options));
        Assert.Contains(message, _graph.Console.ToString());
    }

    [Fact]
    public void A_shim_that_cannot_be_loaded_is_an_error_and_no_reason_to_use_dds()
    {
        File.WriteAllText(Path.Combine(_workspace.CreateSubdirectory("lib").FullName, "librisk_cbf_rcl.so"), "");
        Set("AMENT_PREFIX_PATH=*");
        Assert.Equal(1, NodeHost.Run("node", _graph.CommandLine(), _ => { }, _graph.Options));
        Assert.Matches("Could not load .*librisk_cbf_rcl.so: .*file too short", _graph.Console.ToString());
    }

    [Theory]
    [InlineData("ROS_LOCALHOST_ONLY=1 ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET ROS_STATIC_PEERS=arm", true, false, false)]
    [InlineData("ROS_LOCALHOST_ONLY=0 ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST", true, false, false)]
    [InlineData("ROS_LOCALHOST_ONLY= ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST ROS_STATIC_PEERS=arm", false, false, true)]
    [InlineData("ROS_LOCALHOST_ONLY= ROS_AUTOMATIC_DISCOVERY_RANGE=OFF ROS_STATIC_PEERS=arm", true, false, false)]
    [InlineData("ROS_LOCALHOST_ONLY= ROS_AUTOMATIC_DISCOVERY_RANGE= ROS_STATIC_PEERS=a;arm", false, true, true)]
    public void Discovery_goes_as_far_as_it_is_told_to(string variables, bool loopback, bool multicast, bool peer)
    {
        Set(variables);
        var configuration = DdsConfiguration.For(_graph.Settings("node"));
        Assert.Equal(loopback, configuration.Contains("""<NetworkInterface address="127.0.0.1"/>"""));
        Assert.Equal(multicast, !configuration.Contains("<AllowMulticast>false"));
        Assert.Equal(peer, configuration.Contains("""<Peer address="arm"/>"""));
    }

    [Fact]
    public void A_misspelt_discovery_range_is_refused_and_not_read_as_the_whole_subnet()
    {
        Set("ROS_LOCALHOST_ONLY= ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHSOT");
        var error = Assert.Throws<InputException>(() => DdsConfiguration.For(_graph.Settings("node")));
        Assert.Contains("LOCALHSOT", error.Message);
    }

    public void Dispose()
    {
        _graph.Dispose();
        _workspace.Delete(recursive: true);
    }

    /// <param name="variables">A <c>*</c> stands for a workspace in which nothing is built.</param>
    private void Set(string variables)
    {
        foreach (var parts in variables.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(v => v.Split('=')))
        {
            _graph.Environment[parts[0]] = parts[1].Replace("*", _workspace.FullName);
        }
    }
}
