using System.Text.RegularExpressions;

namespace RiskCbf.Ros.Generator;

/// <summary>
/// Reads .msg files, and .interfaces files, which hold many definitions under headings such as
/// <c>[std_msgs/msg/String as StringMessage]</c> and may put several declarations on a line, between semicolons.
/// </summary>
internal sealed class DefinitionParser
{
    private const string OwnPackage = "risk_cbf_ros";
    private const string ResponseSeparator = "---";

    private static readonly Regex HeadingPattern = new(
        @"^\[(?<name>\w+/(?<kind>msg|srv)/(?<short>\w+))( as (?<alias>\w+))?\]");

    private static readonly Regex ConstantPattern = new(
        @"^(?<type>\w+)\s+(?<name>[A-Z][A-Z0-9_]*)\s*=\s*(?<value>[-\d.]+)$");

    private static readonly Regex FieldPattern = new(
        @"^(?<type>[\w/]+)(?<brackets>\[(?<bounded><=)?(?<capacity>\d+)?\])?\s+(?<name>[a-z][a-z0-9_]*)"
        + @"(\s+(?<default>[-\d.]+|true|false))?$");

    private readonly List<Definition> _definitions = [];
    private Definition? _current;

    // Set while a service's request is being read.
    private Definition? _response;

    /// <exception cref="FormatException">A declaration is not understood, or names a type that is missing.</exception>
    public static List<Definition> Parse(IEnumerable<(string Path, string Text)> files)
    {
        var parser = new DefinitionParser();
        foreach (var (path, text) in files)
        {
            parser.ReadFile(path, text);
        }

        parser.ResolveNestedTypes();
        return parser._definitions;
    }

    private void ReadFile(string path, string text)
    {
        _current = null;
        _response = null;
        if (Path.GetExtension(path) == ".msg")
        {
            string name = Path.GetFileNameWithoutExtension(path);
            Begin(new Definition($"{OwnPackage}/msg/{name}", name));
        }

        string[] lines = text.Split('\n');
        for (int index = 0; index < lines.Length; index++)
        {
            ReadLine(lines[index], $"{path}:{index + 1}");
        }
    }

    private void ReadLine(string line, string place)
    {
        string code = line.Split('#')[0].Trim();
        Match heading = HeadingPattern.Match(code);
        if (heading.Success)
        {
            ReadHeading(heading.Groups);
            code = code.Substring(heading.Length);
        }

        foreach (string part in code.Split(';'))
        {
            string declaration = part.Trim();
            if (declaration.Length > 0 && !TryReadDeclaration(declaration))
            {
                throw new FormatException($"{place}: cannot generate code for '{declaration}'");
            }
        }
    }

    private void ReadHeading(GroupCollection heading)
    {
        string name = heading["name"].Value;
        string className = heading["alias"].Success ? heading["alias"].Value : heading["short"].Value;
        if (heading["kind"].Value == "srv")
        {
            Begin(new Definition($"{name}_Request", $"{className}Request"));
            _response = new Definition($"{name}_Response", $"{className}Response");
        }
        else
        {
            Begin(new Definition(name, className));
        }
    }

    private void Begin(Definition definition)
    {
        _definitions.Add(definition);
        _current = definition;
        _response = null;
    }

    private bool TryReadDeclaration(string declaration)
    {
        if (declaration == ResponseSeparator && _response is not null)
        {
            Begin(_response);
            return true;
        }

        if (_current is null)
        {
            return false;
        }

        bool mayBeAbsent = declaration.StartsWith("(", StringComparison.Ordinal);
        declaration = declaration.Trim('(', ')');
        _current.Lines.Add(declaration);
        return TryAddConstant(_current, declaration) || TryAddField(_current, declaration, mayBeAbsent);
    }

    private static bool TryAddConstant(Definition definition, string declaration)
    {
        Match match = ConstantPattern.Match(declaration);
        Primitive? type = Primitive.Named(match.Groups["type"].Value);
        if (type is null)
        {
            return false;
        }

        definition.Constants.Add((type, match.Groups["name"].Value, match.Groups["value"].Value));
        return true;
    }

    private static bool TryAddField(Definition definition, string declaration, bool mayBeAbsent)
    {
        Match match = FieldPattern.Match(declaration);
        if (!match.Success)
        {
            return false;
        }

        GroupCollection parts = match.Groups;
        string typeName = FullTypeName(parts["type"].Value, definition.Package);
        int capacity = parts["capacity"].Success ? int.Parse(parts["capacity"].Value) : 0;
        string? defaultValue = parts["default"].Success ? parts["default"].Value : null;
        var field = new Field(parts["name"].Value, typeName, ShapeOf(parts), capacity, defaultValue)
        {
            MayBeAbsent = mayBeAbsent,
        };
        definition.Fields.Add(field);

        // Fixed arrays are copied as raw bytes, which only numbers allow.
        bool holdsNumbers = field.Primitive is not null && typeName is not ("string" or "bool");
        return field.Shape != Shape.Array || holdsNumbers;
    }

    private static string FullTypeName(string written, string package)
    {
        if (Primitive.Named(written) is not null)
        {
            return written;
        }

        return written.Contains('/') ? written.Replace("/", "/msg/") : $"{package}/msg/{written}";
    }

    private static Shape ShapeOf(GroupCollection field)
    {
        if (!field["brackets"].Success)
        {
            return Shape.Single;
        }

        if (field["bounded"].Success)
        {
            return Shape.BoundedSequence;
        }

        return field["capacity"].Success ? Shape.Array : Shape.Sequence;
    }

    private void ResolveNestedTypes()
    {
        foreach (Definition definition in _definitions)
        {
            foreach (Field field in definition.Fields.Where(field => field.Primitive is null))
            {
                field.Nested = _definitions.Find(other => other.Name == field.TypeName)
                    ?? throw new FormatException($"{definition.Name}: {field.TypeName} is not defined");
            }
        }
    }
}
