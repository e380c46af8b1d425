using RiskCbf.Arm.Kinematics;
using RiskCbf.Ros.Parameters;
using RiskCbf.Stage.Robots.Arm.Meshes;
using RiskCbf.Stage.Robots.Arm.Urdf;
using RiskCbf.Stage.Setup;
using RiskCbf.Testing;

namespace RiskCbf.Benchmarks.Arm;

/// <summary>An arm's description: a folder with one URDF, its packages, and perhaps an SRDF.</summary>
internal sealed record ArmFiles(string Name, string Folder, string Urdf, string? Srdf)
{
    public const double Dt = 0.01;
    public const double Clearance = 0.002;

    /// <summary>
    /// The arms in the subfolders of RISK_CBF_ARMS, or among the tests' foreign data, or else the demo's.
    /// </summary>
    public static ArmFiles[] All()
    {
        string? given = Environment.GetEnvironmentVariable("RISK_CBF_ARMS");
        string root = Path.GetFullPath(string.IsNullOrEmpty(given) ? Repository.PathOf("../shared/data/arms") : given);
        if (string.IsNullOrEmpty(given) && !Directory.Exists(root))
        {
            return [new("the demo's arm", Repository.PathOf("urdf"), Repository.PathOf("urdf/arm.urdf"), null)];
        }

        BenchmarkException.ThrowUnless(Directory.Exists(root), $"RISK_CBF_ARMS is {root}, which is no folder");
        ArmFiles[] arms =
        [
            .. from folder in Directory.GetDirectories(root).Order()
               let urdf = First(folder, "*.urdf")
               where urdf is not null
               select new ArmFiles(Path.GetFileName(folder), folder, urdf, First(folder, "*.srdf")),
        ];
        BenchmarkException.ThrowUnless(arms.Length > 0, $"no subfolder of {root} holds a URDF");
        return arms;
    }

    /// <summary>A filter against self-collision, for velocity commands to all joints.</summary>
    /// <param name="maxAcceleration">For every joint.</param>
    /// <param name="reach">If given, there are also a floor, a box and a ball, sized for an arm of this reach.</param>
    public FilterSetup CreateSetup(double maxAcceleration, double? reach = null)
    {
        var robot = Xml.Parse(DescriptionFile.Decode(File.ReadAllBytes(Urdf)), "robot");
        IReadOnlyList<Joint> joints = UrdfKinematics.Read(robot, []).Variables;
        var sources = new ParameterSources();
        Set("dt", Dt);
        Set("alpha", 0.8);
        Set("risk.epsilon", 0.05);
        Set("disturbance.stddev", joints.Select(joint => joint.Kind == JointKind.Prismatic ? 1e-5 : 1e-4).ToArray());
        Set("model.type", "joints");
        Set("model.interface", "velocity");
        Set("model.joints", joints.Select(joint => joint.Name).ToArray());
        Set("model.max_acceleration", joints.Select(_ => maxAcceleration).ToArray());
        Set("model.urdf_file", Urdf);
        Set("model.package_paths", new[] { Folder });
        sources.AddRule(reach is null ? "safe_sets:=[itself]" : "safe_sets:=[itself, floor, box, ball]");
        Set("itself.type", "self_collision");
        Set("itself.clearance", Clearance);
        if (Srdf is not null)
        {
            Set("model.srdf_file", Srdf);
        }

        if (reach is { } size)
        {
            Set("floor.type", "workspace");
            Set("floor.min", new[] { double.NegativeInfinity, double.NegativeInfinity, -0.02 * size });
            Set("floor.max", Enumerable.Repeat(double.PositiveInfinity, 3).ToArray());
            Set("floor.clearance", Clearance);
            AddObstacle("box", "box", [0.35 * size, 0.07 * size, 0.15 * size]);
            Set("box.size", new[] { 0.1 * size, 0.25 * size, 0.3 * size });
            AddObstacle("ball", "sphere", [-0.15 * size, 0.3 * size, 0.35 * size]);
            Set("ball.radius", 0.07 * size);
        }

        return new Configuration<FilterSetup>(sources.For(FilterSetup.NodeName), each => FilterSetup.Read(each)).Value;

        void Set(string name, object value) => sources.AddRule($"{name}:={ParameterFileWriter.Format(value)}");

        void AddObstacle(string name, string shape, double[] center)
        {
            Set($"{name}.type", "obstacle");
            Set($"{name}.shape", shape);
            Set($"{name}.pose", center);
            Set($"{name}.clearance", Clearance);
        }
    }

    private static string? First(string folder, string pattern) =>
        Directory.GetFiles(folder, pattern, SearchOption.AllDirectories).Order().FirstOrDefault();
}
