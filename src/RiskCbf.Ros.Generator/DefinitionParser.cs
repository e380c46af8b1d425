using System.Text.RegularExpressions;

namespace RiskCbf.Ros.Generator;

/// <summary>
/// Reads .msg files, and .interfaces files, which hold many definitions under headings such as
/// <c>[std_msgs/msg/String as StringMessage]</c> and may put several declarations on a line, between semicolons.
/// </summary>
internal static class DefinitionParser
{
    private const string OwnPackage = "risk_cbf_ros";

    private static readonly Regex Heading = new(@"^\[(?<name>\w+/(?<kind>msg|srv)/(?<short>\w+))( as (?<as>\w+))?\]");
    private static readonly Regex Constant = new(@"^(?<type>\w+)\s+(?<name>[A-Z][A-Z0-9_]*)\s*=\s*(?<value>[-\d.]+)$");
    private static readonly Regex Declaration = new(
        @"^(?<type>[\w/]+)(?<brackets>\[(?<bounded><=)?(?<capacity>\d+)?\])?\s+(?<name>[a-z][a-z0-9_]*)"
        + @"(\s+(?<default>[-\d.]+|true|false))?$");

    /// <exception cref="FormatException">A declaration is not understood, or names a type that is missing.</exception>
    public static List<Definition> Parse(IEnumerable<(string Path, string Text)> files)
    {
        var definitions = new List<Definition>();
        foreach (var (path, text) in files)
        {
            ParseFile(path, text, definitions);
        }

        foreach (var definition in definitions)
        {
            foreach (var field in definition.Fields.Where(field => field.Primitive is null))
            {
                field.Nested = definitions.Find(other => other.Name == field.TypeName)
                    ?? throw new FormatException($"{definition.Name}: {field.TypeName} is not defined");
            }
        }

        return definitions;
    }

    private static void ParseFile(string path, string text, List<Definition> definitions)
    {
        Definition? current = null;
        Definition? response = null;
        if (Path.GetExtension(path) == ".msg")
        {
            var name = Path.GetFileNameWithoutExtension(path);
            definitions.Add(current = new Definition($"{OwnPackage}/msg/{name}", name));
        }

        var lines = text.Split('\n');
        for (var index = 0; index < lines.Length; index++)
        {
            var line = lines[index].Split('#')[0].Trim();
            if (Heading.Match(line) is { Success: true } heading)
            {
                var name = heading.Groups["name"].Value;
                var className = heading.Groups[heading.Groups["as"].Success ? "as" : "short"].Value;
                var service = heading.Groups["kind"].Value == "srv";
                current = service ? new($"{name}_Request", $"{className}Request") : new(name, className);
                response = service ? new($"{name}_Response", $"{className}Response") : null;
                definitions.Add(current);
                line = line.Substring(heading.Length);
            }

            foreach (var declaration in line.Split(';').Select(part => part.Trim()).Where(part => part.Length > 0))
            {
                if (declaration == "---" && response is not null)
                {
                    definitions.Add(current = response);
                    response = null;
                }
                else if (current is null || !TryDeclare(current, declaration))
                {
                    throw new FormatException($"{path}:{index + 1}: cannot generate code for '{declaration}'");
                }
            }
        }
    }

    private static bool TryDeclare(Definition definition, string declaration)
    {
        definition.Lines.Add(declaration);
        if (Constant.Match(declaration) is { Success: true } constant
            && Primitive.Named(constant.Groups["type"].Value) is { } primitive)
        {
            definition.Constants.Add((primitive, constant.Groups["name"].Value, constant.Groups["value"].Value));
            return true;
        }

        if (Declaration.Match(declaration) is not { Success: true, Groups: var groups })
        {
            return false;
        }

        var type = groups["type"].Value;
        if (Primitive.Named(type) is null)
        {
            type = type.Contains('/') ? type.Replace("/", "/msg/") : $"{definition.Package}/msg/{type}";
        }

        var shape = !groups["brackets"].Success ? Shape.Single
            : groups["bounded"].Success ? Shape.BoundedSequence
            : groups["capacity"].Success ? Shape.Array
            : Shape.Sequence;
        var capacity = groups["capacity"].Success ? int.Parse(groups["capacity"].Value) : 0;
        var defaultValue = groups["default"].Success ? groups["default"].Value : null;
        var field = new Field(groups["name"].Value, type, shape, capacity, defaultValue);
        definition.Fields.Add(field);
        return shape != Shape.Array || field.Primitive is { CSharp: not ("string" or "bool") };
    }
}
