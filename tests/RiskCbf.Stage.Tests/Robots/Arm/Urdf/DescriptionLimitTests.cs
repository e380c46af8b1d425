using System.Buffers.Binary;
using RiskCbf.Arm.Geometry;
using RiskCbf.Ros;
using RiskCbf.Stage.Robots.Arm;
using RiskCbf.Stage.Robots.Arm.Meshes;

namespace RiskCbf.Stage.Tests.Robots.Arm.Urdf;

/// <summary>The limits of docs/arm-collisions.md. The arm has 3 links and 2 collision elements to begin with.</summary>
public sealed class DescriptionLimitTests : IDisposable
{
    private const string Ball = """<collision><geometry><sphere radius="0.001"/></geometry></collision>""";

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private static double LeastValue(string urdf, params string[] rules) =>
        ((ArmRobot)Rig.Read(ArmRig.Wall, urdf, rules).Robot).PathFilter!.Measure([0, 0.25]);

    private static string Refusal(string urdf, params string[] rules) =>
        Assert.Throws<InputException>(() => LeastValue(urdf, rules)).Message;

    private static string WithLinks(int count, string parent, string content)
    {
        IEnumerable<string> links = Enumerable.Range(0, count).Select(i => $"""
            <joint name="{parent}{i}" type="fixed"><parent link="{parent}"/><child link="{parent}{i}"/></joint>
            <link name="{parent}{i}">{content}</link>
            """);
        return string.Concat(links);
    }

    private static string Extended(string elements) => ArmRig.Urdf.Replace("</robot>", elements + "</robot>");

    private static byte[] BinaryStl(int triangles)
    {
        var bytes = new byte[84 + 50 * triangles];
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(80), triangles);
        return bytes;
    }

    [Fact]
    public void A_urdf_may_have_512_links()
    {
        Assert.Equal(0.0478, LeastValue(Extended(WithLinks(509, "ball", Ball))), 1e-6);
        Assert.Contains("more than 512 links", Refusal(Extended(WithLinks(510, "ball", Ball))));
    }

    [Fact]
    public void A_urdf_may_have_4096_collision_elements()
    {
        static string With(int balls) => Extended(WithLinks(1, "ball", string.Concat(Enumerable.Repeat(Ball, balls))));

        Assert.Equal(0.0478, LeastValue(With(4094)), 1e-6);
        Assert.Contains("has 4097 <collision> elements", Refusal(With(4095)));
    }

    [Fact]
    public void Too_many_pairs_are_refused() => Assert.Contains(
        "more than 10000 pairs",
        Refusal(
            Extended(WithLinks(101, "base", Ball) + WithLinks(101, "ball", Ball)),
            "safe_sets:=[wall, itself]",
            "itself.type:=self_collision",
            "itself.clearance:=0.0"));

    [Fact]
    public void A_mesh_may_have_two_million_triangles()
    {
        var unscaled = new Vector3D(1, 1, 1);
        Assert.Equal(2_000_000, MeshSource.Parse("a.stl", BinaryStl(2_000_000), unscaled).Length);
        var error = Assert.Throws<InputException>(() => MeshSource.Parse("a.stl", BinaryStl(2_000_001), unscaled));
        Assert.Contains("more than 2000000 triangles", error.Message);
    }

    [Theory]
    [InlineData("a.urdf", 16)]
    [InlineData("a.srdf", 16)]
    [InlineData("a.stl", 256)]
    public void A_file_that_is_too_large_is_refused_by_name(string name, int mebibytes)
    {
        string path = _folder.PathOf(name);
        using (FileStream file = File.Create(path))
        {
            file.SetLength((mebibytes << 20) + 1);
        }

        string message = name switch
        {
            "a.urdf" => Refusal("", $"model.urdf_file:={path}"),
            "a.srdf" => Refusal(
                ArmRig.Urdf,
                "safe_sets:=[wall, itself]",
                "itself.type:=self_collision",
                "itself.clearance:=0.0",
                $"model.srdf_file:={path}"),
            _ => Refusal(ArmRig.Urdf.Replace("sphere radius=\"0.02\"", $"mesh filename='{path}'")),
        };

        Assert.Contains($"{name}: the file is larger than the limit of {mebibytes} MiB", message);
    }
}
