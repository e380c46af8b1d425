using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace RiskCbf.Ros.Generator;

/// <summary>Turns ROS message definitions into classes, so that each message is defined once.</summary>
[Generator]
public sealed class MessageGenerator : IIncrementalGenerator
{
    private static readonly DiagnosticDescriptor BadDefinition = new(
        "ROS001", "Bad message definition", "{0}", "Messages", DiagnosticSeverity.Error, isEnabledByDefault: true);

    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        var files = context.AdditionalTextsProvider
            .Where(file => Path.GetExtension(file.Path) is ".msg" or ".interfaces")
            .Select((file, cancellation) => (file.Path, Text: file.GetText(cancellation)?.ToString() ?? ""))
            .Collect();
        context.RegisterSourceOutput(files, Generate);
    }

    private static void Generate(SourceProductionContext output, ImmutableArray<(string Path, string Text)> files)
    {
        try
        {
            foreach (Definition definition in DefinitionParser.Parse(files))
            {
                output.AddSource($"{definition.ClassName}.g.cs", ClassWriter.Write(definition));
            }
        }
        catch (FormatException error)
        {
            output.ReportDiagnostic(Diagnostic.Create(BadDefinition, Location.None, error.Message));
        }
    }
}
