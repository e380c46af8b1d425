using System.Xml.Linq;
using RiskCbf.Arm.Collision;
using RiskCbf.Stage.Robots.Arm.Meshes;
using RiskCbf.Stage.Robots.Arm.Urdf;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>An arm's URDF and SRDF, from the files that its parameters name or from their topics.</summary>
internal sealed class ArmDescription
{
    private const int MaxMebibytes = 16;

    private readonly RobotRequest _request;
    private readonly string _text;
    private readonly string? _path;
    private readonly XElement _robot;

    private ArmDescription(RobotRequest request, string text, string? path)
    {
        _request = request;
        _text = text;
        _path = path;
        Require.That(text.Length <= MaxMebibytes << 20, Source.Name, $"gives a URDF of over {MaxMebibytes} MiB");
        _robot = FromUrdf(() => Xml.Parse(text, "robot"));
    }

    private Parameter Source => _path is null ? ArmParameters.UseUrdf : ArmParameters.UrdfFile;

    /// <summary>Null if no URDF is used, or if it is still to come.</summary>
    public static ArmDescription? Read(RobotRequest request)
    {
        // Asked for in any case, so that a file which has them is not refused for an unknown key.
        request.Reader.TryGet(ArmParameters.SrdfFile, out _);
        request.Reader.TryGet(ArmParameters.PackagePaths, out _);
        bool usesTopic = request.Reader.Get(ArmParameters.UseUrdf);
        if (FileNamedBy(request.Reader, ArmParameters.UrdfFile) is { } path)
        {
            return new ArmDescription(request, ReadText(path), path);
        }

        return usesTopic && request.AskForRobotDescription() is { } text ? new(request, text, null) : null;
    }

    /// <summary>Looks for meshes as the URDF does, with plain paths relative to a folder.</summary>
    public static ResourceLocator CreateLocator(ParameterReader reader, string? folder)
    {
        string?[] bases = [".", FolderOf(reader, ArmParameters.PackagePaths), folder];
        IEnumerable<string> paths =
            from path in reader.Get(ArmParameters.PackagePaths, [])
            from start in bases.OfType<string>()
            where !path.Contains('\0')
            select Path.GetFullPath(Path.Combine(start, path));
        return new ResourceLocator([.. paths.Distinct()], folder);
    }

    /// <summary>The folder of the parameter file that sets a parameter, if one does.</summary>
    public static string? FolderOf(ParameterReader reader, Parameter parameter) =>
        reader.OriginOf(parameter)?.Source is { } source && File.Exists(source)
            ? Path.GetDirectoryName(Path.GetFullPath(source))
            : null;

    public JointLimits[] ReadLimits(string[] joints) => FromUrdf(() => UrdfLimits.Read(_robot, joints));

    public ArmGeometry ReadGeometry(string[] joints, string? srdf)
    {
        string? folder = _path is null ? null : Path.GetDirectoryName(Path.GetFullPath(_path));
        ResourceLocator resources = CreateLocator(_request.Reader, folder);
        ArmGeometry geometry = FromUrdf(() => UrdfGeometry.Read(_text, _robot, joints, resources));
        try
        {
            return srdf is null
                ? geometry
                : geometry with { DisabledPairs = Srdf.DisabledPairs(srdf, geometry.Tree.Links) };
        }
        catch (FormatException error)
        {
            throw new FilterConfigurationException(
                ArmParameters.SrdfFile.Name, $"cannot be followed: the SRDF {error.Message}");
        }
    }

    /// <summary>The SRDF from its file, or else from its topic if it has come.</summary>
    public static string? ReadSrdf(RobotRequest request) =>
        FileNamedBy(request.Reader, ArmParameters.SrdfFile) is { } path
            ? ReadText(path)
            : request.AskForSemanticDescription();

    private static string ReadText(string path) =>
        DescriptionFile.Decode(DescriptionFile.ReadBytes(path, MaxMebibytes));

    /// <summary>
    /// A relative path is tried from the working directory, and then from the parameter file's folder.
    /// </summary>
    private static string? FileNamedBy(ParameterReader reader, Parameter<string> parameter)
    {
        if (!reader.TryGet(parameter, out string? path))
        {
            return null;
        }

        string besideParameters = Path.Combine(FolderOf(reader, parameter) ?? ".", path);
        string where = Path.IsPathRooted(path) ? "" : " in the working directory or beside the parameter file";
        return Array.Find([path, besideParameters], Path.Exists)
            ?? throw reader.Error(parameter, $"is {path}, but there is no such file{where}");
    }

    private T FromUrdf<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (FormatException error)
        {
            string urdf = _path is null ? "the URDF" : $"the URDF {_path}";
            throw new FilterConfigurationException(Source.Name, $"cannot be followed: {urdf} {error.Message}");
        }
    }
}
