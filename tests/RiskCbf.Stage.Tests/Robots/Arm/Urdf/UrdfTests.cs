using System.Text;
using RiskCbf.Ros;
using RiskCbf.Stage.Robots.Arm;
using RiskCbf.Stage.Robots.Arm.Meshes;
using RiskCbf.Stage.Robots.Arm.Urdf;

namespace RiskCbf.Stage.Tests.Robots.Arm.Urdf;

public sealed class UrdfTests : IDisposable
{
    private const string Ball = """<geometry><sphere radius="0.02"/></geometry>""";

    // A tetrahedron in millimetres, whose tip is at z = 30.
    private const string Tip = "v 0 0 30\nv 9 0 0\nv -9 9 0\nv -9 -9 0\nf 1 2 3\nf 1 3 4\nf 1 4 2\nf 4 3 2";

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private static double LeastValue(string urdf, params string[] rules) =>
        ((ArmRobot)Rig.Read(ArmRig.Wall, urdf, rules).Robot).PathFilter!.Measure([0, 0.25]);

    [Theory]
    [InlineData("package://tools/meshes/tip.obj")]
    [InlineData("../packages/tools/meshes/tip.obj")]
    [InlineData("file://ROOT/packages/tools/meshes/tip.obj")]
    public void A_mesh_is_found_and_placed_with_its_scale_and_origin(string name)
    {
        Directory.CreateDirectory(_folder.PathOf("packages/tools/meshes"));
        Directory.CreateDirectory(_folder.PathOf("urdf"));
        _folder.Write("packages/tools/meshes/tip.obj", Tip);
        string urdf = _folder.Write("urdf/a.urdf", ArmRig.Urdf.Replace(Ball, $"""
            <origin xyz="0.005 0 0" rpy="0 1.5707963 0"/>
            <geometry><mesh filename="{name.Replace("ROOT", _folder.Root)}" scale="0.001 0.001 0.002"/></geometry>
            </collision><visual><geometry><mesh filename="missing.dae"/></geometry></visual><collision>{Ball}
            """));
        string[] rules = [$"model.urdf_file:={urdf}", $"model.package_paths:=[{_folder.PathOf("packages")}]"];
        Assert.Equal(0.82 - 0.815 - 0.0022, LeastValue("", rules), 1e-6);
    }

    [Fact]
    public void A_missing_urdf_is_refused_with_its_parameter_and_the_places_that_were_tried()
    {
        var error = Assert.Throws<InputException>(() => LeastValue("", "model.urdf_file:=../urdf/none.urdf"));
        Assert.Contains("'model.urdf_file' is ../urdf/none.urdf", error.Message);
        Assert.Contains("beside the parameter file", error.Message);
    }

    [Fact]
    public void An_obstacle_may_be_a_mesh()
    {
        string file = _folder.Write("tip.obj", Tip);
        string wall = ArmRig.Wall.Replace("box, size: [0.2, 4.0, 1.0]", $"mesh, scale: 0.001, file: {file}");
        var robot = (ArmRobot)Rig.Read(wall, ArmRig.Urdf, ["wall.pose:=[0.82, 0.0, 0.0, 0.0, -1.5707963, 0.0]"]).Robot;
        Assert.Equal(0.79 - 0.77 - 0.0022, robot.PathFilter!.Measure([0, 0.25]), 1e-6);
    }

    [Fact]
    public void A_mimic_joint_follows_its_source()
    {
        string urdf = ArmRig.Urdf.Replace("</robot>", $"""
            <joint name="twin" type="prismatic">
              <parent link="ball"/><child link="tip"/><limit upper="1"/>
              <mimic joint="slide" multiplier="0.1" offset="0.005"/>
            </joint>
            <link name="tip"><collision>{Ball}</collision></link></robot>
            """);
        Assert.Equal(0.05 - 0.03 - 0.0022, LeastValue(urdf), 1e-6);
    }

    [Theory]
    [InlineData("soft_lower_limit='-1' soft_upper_limit='0.01'", 0.01)]
    [InlineData("soft_lower_limit='0' soft_upper_limit='0'", 0.0478)]
    [InlineData("k_velocity='10'", 0.0478)]
    public void Soft_limits_count(string attributes, double h) => Assert.Equal(
        h, LeastValue(ArmRig.Urdf.Replace("<axis", $"<safety_controller {attributes}/><axis")), 1e-6);

    [Fact]
    public void What_ros_accepts_in_a_urdf_is_accepted() => Assert.Equal(
        0.0478,
        LeastValue("\n<!-- -- a -->\n<?xml version='1.0'?>"
            + ArmRig.Urdf.Replace("</robot>", "<gazebo><sensor:camera a:b='1'/></gazebo></robot>")),
        1e-6);

    [Theory]
    [InlineData("<sphere radius=\"0.02\"/>", "<mesh filename='package://p/m.stl'/>", "add the folder that holds")]
    [InlineData("<sphere radius=\"0.02\"/>", "<cone/>", "has the shape 'cone'")]
    [InlineData("radius=\"0.02\"", "radius='-1'", "'radius' is missing or negative (line 12)")]
    [InlineData("0.25 0 0", "0,25 0 0", "'0,25 0 0' as 'xyz', which is not 3 numbers")]
    [InlineData("0.25 0 0", "${x} 0 0", "must be expanded")]
    [InlineData("</robot>", "<xacro:gripper/></robot>", "must be expanded")]
    [InlineData("prismatic", "floating", "of the type 'floating'")]
    [InlineData("prismatic", "fixed", "no joint 'slide' that moves")]
    [InlineData("<link name=\"base\"/>", "<link name='base'/><link name='stray'/>", "but has [base, stray]")]
    [InlineData("<parent link=\"base\"/>", "<parent link='ball'/>", "form a circle")]
    [InlineData("<axis xyz=\"0 0 1\"/>", "<axis xyz='0 0 0'/>", "the axis (0, 0, 0)")]
    [InlineData("<axis", "<mimic joint='swing'/><axis", "no joint that moves by itself")]
    [InlineData("collision>", "visual>", "has 0 <collision> elements")]
    public void A_urdf_whose_links_cannot_be_followed_is_refused(string part, string other, string cause) =>
        Assert.Contains(
            cause, Assert.Throws<InputException>(() => LeastValue(ArmRig.Urdf.Replace(part, other))).Message);

    [Fact]
    public void Elements_that_are_nested_without_end_are_refused()
    {
        string urdf = ArmRig.Urdf.Replace("</robot>", string.Concat(Enumerable.Repeat("<gazebo>", 1000)));
        Assert.Contains("nested more than 256 deep", Assert.Throws<InputException>(() => LeastValue(urdf)).Message);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(9)]
    public void A_chain_of_unknown_joints_is_covered_wherever_they_are(int joints)
    {
        IEnumerable<string> chain = Enumerable.Range(1, joints).Select(i => $"""
            <joint name="j{i}" type="{(i % 4 == 0 ? "prismatic" : "revolute")}">
              <parent link="{(i == 1 ? "ball" : $"l{i - 1}")}"/><child link="l{i}"/>
              <origin xyz="0.01 0 0"/><axis xyz="1 {i % 2} 1"/><limit lower="-0.05" upper="0.05"/>
            </joint>
            <link name="l{i}"><collision><geometry><box size="0.05 0.01 0.01"/></geometry></collision></link>
            """);
        string urdf = ArmRig.Urdf.Replace("</robot>", string.Concat(chain) + "</robot>");
        var filter = ((ArmRobot)Rig.Read(ArmRig.Wall, urdf, ["wall.pose:=[1.0, 0.0, 0.0]"]).Robot).PathFilter!;
        double[] position = [0.1, 0.2];
        double unknown = filter.Measure(position);

        var random = new Random(1);
        double leastKnown = Enumerable.Range(0, 200).Min(
            _ => filter.Measure(position, [.. chain.Select(_ => random.Next(2) == 0 ? -0.05 : 0.05)]));
        Assert.InRange(leastKnown - unknown, 0, joints == 2 ? 0.003 : 0.1);
    }

    [Fact]
    public void An_srdf_may_disable_a_link_by_default_and_enable_pairs_again()
    {
        const string Text = """
            <robot><disable_default_collisions link="a"/><enable_collisions link1="c" link2="a"/></robot>
            """;
        var pairs = Srdf.DisabledPairs(Text, ["a", "b", "c"]);
        Assert.Contains(new("b", "a"), pairs);
        Assert.DoesNotContain(new("a", "c"), pairs);
    }

    [Fact]
    public void A_damaged_urdf_is_read_or_refused() => Fuzz.ReadsOrRefuses(
        [Encoding.UTF8.GetBytes(ArmRig.Urdf)],
        seed: 1,
        rounds: 1000,
        bytes => LeastValue(DescriptionFile.Decode(bytes)));

    [Fact]
    public void A_damaged_srdf_is_read_or_refused() => Fuzz.ReadsOrRefuses(
        ["""<robot> <disable_collisions link1="rod" link2="ball" reason="Adjacent"/> </robot>"""u8.ToArray()],
        seed: 1,
        rounds: 200,
        bytes => LeastValue(
            ArmRig.Urdf,
            "safe_sets:=[wall, itself]",
            "itself.type:=self_collision",
            "itself.clearance:=0.0",
            $"model.srdf_file:={_folder.Write("a.srdf", bytes)}"));
}
