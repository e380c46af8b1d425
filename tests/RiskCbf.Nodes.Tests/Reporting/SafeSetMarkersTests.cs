using RiskCbf.Nodes.Reporting;
using RiskCbf.Ros.Client;
using RiskCbf.Ros.Parameters;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Nodes.Tests.Reporting;

public sealed class SafeSetMarkersTests
{
    [Fact]
    public void Drawing_again_allocates_nothing()
    {
        using var graph = new TestGraph("dds");
        string config = Repository.PathOf("config/pendulum_ellipsoid.yaml");
        Node node = graph.CreateNode("safety_filter", "--params-file", config);
        FilterSetup setup = FilterSetup.Read(new ParameterReader(node.Arguments.Parameters));
        var markers = new SafeSetMarkers(node, () => setup, new Telemetry(setup), NoMemory.Instance);
        int points = 0;
        node.CreateSubscription<MarkerArray>("~/markers", drawn => points = drawn.Markers[0].Points.Count);
        node.SpinUntil(() =>
        {
            markers.Publish();
            return points > 20;
        });

        long before = GC.GetAllocatedBytesForCurrentThread();
        markers.Publish();
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }
}
