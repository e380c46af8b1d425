using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;

namespace RiskCbf.Stage.Robots.Arm.Meshes;

/// <summary>
/// Reads XML as leniently as ROS does: prefixes need no declaration, and comments may hold anything. It never follows a
/// reference to another document.
/// </summary>
internal static partial class Xml
{
    private const int MaxDepth = 256;

    /// <exception cref="FormatException">It is not XML, or has another root.</exception>
    public static XElement Parse(string text, string rootName)
    {
        text = CommentOrDeclaration().Replace(text, match => new string('\n', match.ValueSpan.Count('\n')));
        try
        {
            RequireShallow(text);
            using XmlReader reader = Open(text);
            XElement root = XDocument.Load(reader, LoadOptions.SetLineInfo).Root!;
            string name = root.Name.LocalName;
            return name == rootName
                ? root
                : throw new FormatException($"starts with {InputException.Quote(name)}, not '{rootName}'");
        }
        catch (Exception error) when (error is XmlException or ArgumentException)
        {
            throw new FormatException($"is not XML: {error.Message}", error);
        }
    }

    /// <summary>The children of a name, in whatever namespace.</summary>
    public static IEnumerable<XElement> Children(this XElement? element, string name) =>
        element?.Elements().Where(child => child.Name.LocalName == name) ?? [];

    public static XElement? Child(this XElement? element, string name) => element.Children(name).FirstOrDefault();

    public static string? Get(this XElement? element, string attribute) => element?.Attribute(attribute)?.Value.Trim();

    public static string Require(this XElement element, string attribute) =>
        element.Get(attribute) is { Length: > 0 } value
            ? value
            : throw element.Error($"has a <{element.Name.LocalName}> without '{attribute}'");

    /// <summary>The element's own text, without that of its children.</summary>
    public static string Text(this XElement element) =>
        string.Concat(element.Nodes().OfType<XText>().Select(text => text.Value));

    /// <param name="element">Where the fault is.</param>
    /// <param name="cause">Words that follow the name of the document.</param>
    public static FormatException Error(this XElement element, string cause) =>
        new($"{cause} (line {((IXmlLineInfo)element).LineNumber})");

    private static XmlReader Open(string text)
    {
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null };
        var names = new NameTable();
        var context = new XmlParserContext(names, new AnyPrefix(names), null, XmlSpace.None);
        return XmlReader.Create(new StringReader(text), settings, context);
    }

    /// <summary>The time that it takes to load a document grows with the square of its depth.</summary>
    private static void RequireShallow(string text)
    {
        using XmlReader reader = Open(text);
        while (reader.Read())
        {
            if (reader.Depth > MaxDepth)
            {
                int line = ((IXmlLineInfo)reader).LineNumber;
                throw new FormatException($"has elements that are nested more than {MaxDepth} deep (line {line})");
            }
        }
    }

    [GeneratedRegex(@"<!--.*?(-->|\z)|<\?xml\s.*?(\?>|\z)", RegexOptions.Singleline)]
    private static partial Regex CommentOrDeclaration();

    private sealed class AnyPrefix(XmlNameTable names) : XmlNamespaceManager(names)
    {
        public override string LookupNamespace(string prefix) => base.LookupNamespace(prefix) ?? NameTable!.Add(prefix);
    }
}
