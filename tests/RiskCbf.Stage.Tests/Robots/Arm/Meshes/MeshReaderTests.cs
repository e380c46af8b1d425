using System.Text;
using RiskCbf.Arm.Geometry;
using RiskCbf.Ros;
using RiskCbf.Stage.Robots.Arm.Meshes;

namespace RiskCbf.Stage.Tests.Robots.Arm.Meshes;

/// <summary>Each sample is the square from (0, 0, 1) to (1, 1, 1).</summary>
public class MeshReaderTests
{
    private const string Stl = """
        solid vertex 1
          facet normal 0 0 1
            outer loop
              vertex 0 0 1
              vertex 1.0e0 0 1
              vertex 1 1 1
            endloop
          endfacet
          FACET NORMAL nan nan nan OUTER LOOP VERTEX 0 0 1 VERTEX 1 1 1 VERTEX 0 1 1 ENDLOOP ENDFACET
        endsolid vertex 1
        """;

    private const string Obj = """
        # f 9 9 9
        v 0 0 1
        v 1 0 1 0.5 0.5 0.5
        vt 0 0
        v 1 1 1
        v 0 1 \
          1
        f 1/1/1 2//1 -2 -1
        """;

    private const string Collada = """
        <?xml version="1.0" encoding="utf-8"?>
        <COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
          <asset><unit meter="0.1"/><up_axis>Y_UP</up_axis></asset>
          <library_geometries><geometry id="g"><mesh>
            <source id="p">
              <float_array>0 0 0  0 -5 0  5 -5 0  5 0 0</float_array>
              <technique_common><accessor count="4" stride="3"/></technique_common>
            </source>
            <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
            <polylist><input semantic="NORMAL" offset="0"/><input semantic="VERTEX" source="#v" offset="1"/>
              <vcount>4</vcount><p>9 0 9 1 9 2 9 3</p></polylist>
          </mesh></geometry></library_geometries>
          <library_nodes><node id="n"><scale>2 2 2</scale><instance_geometry url="#g"/></node></library_nodes>
          <library_visual_scenes><visual_scene id="s"><node>
            <matrix>1 0 0 0  0 1 0 0  0 0 1 4  0 0 0 1</matrix><translate>0 0 6</translate><rotate>0 0 1 90</rotate>
            <instance_node url="#n"/>
          </node></visual_scene></library_visual_scenes>
          <scene><instance_visual_scene url="#s"/></scene>
        </COLLADA>
        """;

    private static readonly Vector3D Unscaled = new(1, 1, 1);

    public static TheoryData<string, string> Texts => new()
    {
        { "a.STL", Stl },
        { "a.obj", Obj },
        { "a.dae", Collada },
        { "a.dae", Collada.Replace("polylist", "trifans") },
        { "a.dae", Collada.Replace("polylist", "polygons") },
        { "a.dae", Collada.Replace("polylist", "tristrips").Replace("9 2 9 3", "9 3 9 2") },
        { "a.dae", Collada.Replace("polylist", "triangles").Replace("9 3<", "9 0 9 2 9 3<") },
    };

    private static byte[] BinaryStl()
    {
        float[] first = [0, 0, 0, 0, 0, 1, 1, 0, 1, 1, 1, 1];
        float[] second = [0, 0, 0, 0, 0, 1, 1, 1, 1, 0, 1, 1];
        return
        [
            .. Encoding.ASCII.GetBytes("solid, as SolidWorks starts a binary file".PadRight(80)), 2, 0, 0, 0,
            .. first.SelectMany(BitConverter.GetBytes), 0, 0, .. second.SelectMany(BitConverter.GetBytes), 0, 0,
        ];
    }

    private static double Area(Triangle[] mesh) =>
        mesh.Sum(each => (each.B - each.A).Cross(each.C - each.A).Length / 2);

    private static void AssertSquare(string name, byte[] content)
    {
        Triangle[] mesh = MeshSource.Parse(name, content, Unscaled);
        Assert.Equal(1, Area(mesh), 1e-9);
        Bounds bounds = new TriangleMesh(mesh).Bounds;
        Assert.Equal(0, (bounds.Min - Vector3D.UnitZ).Length + (bounds.Max - Unscaled).Length, 1e-9);
    }

    private static string Refusal(string name, byte[] content) =>
        Assert.Throws<InputException>(() => MeshSource.Parse(name, content, Unscaled)).Message;

    [Theory]
    [MemberData(nameof(Texts))]
    public void Every_format_gives_the_same_square_however_it_is_saved(string name, string text)
    {
        AssertSquare(name, Encoding.UTF8.GetBytes(text));
        AssertSquare(name, Encoding.UTF8.GetBytes("\uFEFF\r\n" + text.ReplaceLineEndings("\r\n")));
        AssertSquare(name, Encoding.Unicode.GetBytes("\uFEFF" + text));
    }

    [Fact]
    public void Binary_stl_is_told_by_its_length_and_refused_if_cut_short()
    {
        AssertSquare("a.stl", BinaryStl());
        AssertSquare("a.stl", [.. BinaryStl(), 10]);
        Assert.Contains("has 174 bytes where binary STL of 2 triangles has 184", Refusal("a.stl", BinaryStl()[..^10]));
    }

    [Fact]
    public void A_concave_polygon_keeps_its_notch()
    {
        byte[] ell = "v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6"u8.ToArray();
        Assert.Equal(3, Area(MeshSource.Parse("a.obj", ell, Unscaled)), 1e-9);
    }

    [Theory]
    [InlineData("a.stl", Stl, "endsolid vertex 1", "", "cut short")]
    [InlineData("a.stl", Stl, "1.0e0", "1,0", "not three numbers (line 5)")]
    [InlineData("a.stl", Stl, "1.0e0", "500", "a scale of 0.001")]
    [InlineData("a.stl", Stl, "solid vertex 1\n ", "version https://git-lfs", "git lfs pull")]
    [InlineData("a.obj", Obj, "-2", "5", "the corner '5', but 4 vertices")]
    [InlineData("a.obj", Obj, "\nf", "\nl", "has no triangles")]
    [InlineData("a.ply", Obj, "v", "v", "must be STL")]
    [InlineData("a.dae", Collada, "9 3<", "9 4<", "the index 4, but 4 positions")]
    [InlineData("a.dae", Collada, "<scale>2 2 2</scale>", "<instance_node url=\"#n\"/>", "contain themselves")]
    [InlineData("a.dae", Collada, "instance_geometry", "instance_controller", "is not read")]
    public void A_bad_mesh_is_refused_with_its_cause(string name, string text, string part, string other, string cause)
    {
        string message = Refusal(name, Encoding.UTF8.GetBytes(text.Replace(part, other)));
        Assert.StartsWith(name, message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData("a.stl", Stl)]
    [InlineData("a.stl", null)]
    [InlineData("a.obj", Obj)]
    [InlineData("a.dae", Collada)]
    public void A_damaged_mesh_is_read_or_refused(string name, string? text) => Fuzz.ReadsOrRefuses(
        [text is null ? BinaryStl() : Encoding.UTF8.GetBytes(text)],
        seed: 1,
        rounds: 1000,
        bytes => ConvexDecomposition.Of(MeshSource.Parse(name, bytes, 0.01 * Unscaled)));
}
