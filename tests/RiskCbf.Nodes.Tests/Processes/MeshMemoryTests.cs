using RiskCbf.Ros;
using RiskCbf.Ros.Client;

namespace RiskCbf.Nodes.Tests.Processes;

/// <summary>The memory that the native filter keeps after it has read a detailed mesh.</summary>
[Collection("processes")]
public sealed class MeshMemoryTests : IDisposable
{
    private const string Arm = """
        dt: 0.01
        alpha: 0.8
        risk: {epsilon: 0.05}
        disturbance: {stddev: [0.0001]}
        model: {type: joints, joints: [j], interface: velocity}
        safe_sets: [lamp]
        lamp: {type: obstacle, shape: sphere, radius: 0.1, pose: [1.0, 0.0, 0.0], clearance: 0.01}
        """;

    private readonly TemporaryFolder _folder = new();
    private readonly TestGraph _graph = new("dds");

    public void Dispose()
    {
        _graph.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void What_reading_took_is_given_back(bool urdfIsOnTopic)
    {
        string urdf = $"""
            <robot name="arm">
              <link name="base"/>
              <link name="plate"><collision><geometry><mesh filename="{WritePlate()}"/></geometry></collision></link>
              <joint name="j" type="revolute">
                <parent link="base"/><child link="plate"/><limit lower="-1" upper="1" velocity="1"/>
              </joint>
            </robot>
            """;
        Node peer = _graph.CreateNode("peer");
        peer.CreatePublisher<StringMessage>("robot_description", Qos.Latched(1))
            .Publish(new StringMessage { Data = urdf });
        string source = urdfIsOnTopic ? "model.use_urdf:=true" : $"model.urdf_file:={_folder.Write("arm.urdf", urdf)}";
        Child filter = Child.Node(
            _graph, "safety_filter", "--params-file", _folder.Write("arm.yaml", Rig.File(Arm)), "-p", source);

        peer.SpinUntil(() => filter.Output.Contains(urdfIsOnTopic ? "Took the URDF" : "No fresh state"));
        Assert.InRange(filter.ResidentMegabytes, 0, 40);
    }

    /// <summary>A binary STL of a square plate, in 320,000 triangles.</summary>
    private string WritePlate()
    {
        const int Cells = 400;
        const float CellSize = 0.0005f;
        string path = _folder.Write("plate.stl", "");
        using var stl = new BinaryWriter(File.Create(path));
        stl.Write(new byte[80]);
        stl.Write(2 * Cells * Cells);
        for (int x = 0; x < Cells; x++)
        {
            for (int y = 0; y < Cells; y++)
            {
                WriteTriangle((x, y), (x + 1, y), (x, y + 1));
                WriteTriangle((x + 1, y), (x + 1, y + 1), (x, y + 1));
            }
        }

        return path;

        void WriteTriangle(params (int X, int Y)[] corners)
        {
            // The normal and the attribute are unused.
            stl.Write(new byte[12]);
            foreach (var (x, y) in corners)
            {
                stl.Write(x * CellSize);
                stl.Write(y * CellSize);
                stl.Write(0f);
            }

            stl.Write(new byte[2]);
        }
    }
}
