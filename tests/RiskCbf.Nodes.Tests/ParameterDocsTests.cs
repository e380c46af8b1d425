using System.Text;
using RiskCbf.Nodes.Monitoring;
using RiskCbf.Nodes.Pendulum;
using RiskCbf.Nodes.Setup;
using RiskCbf.Nodes.SimulatedBase;
using RiskCbf.Ros.Parameters;

namespace RiskCbf.Nodes.Tests;

/// <summary>The tables in docs/parameters.md are the declarations. RISK_CBF_UPDATE_DOCS=1 rewrites them.</summary>
public class ParameterDocsTests
{
    private const string Marker =
        "<!-- The rest of this page is written by ParameterDocsTests from the declarations. -->\n";

    private static readonly (string Title, Type[] Types)[] Sections =
    [
        ("## safety_filter", [typeof(FilterParameters), typeof(Wiring), typeof(MonitorSetup), typeof(MarkerSetup)]),
        .. Kinds.Models.Select(kind => ($"### Model `{kind.Name}`", new[] { kind.Declarations })),
        ("### Every set\n\nA set's parameters stand under its name, as in `wedge.type`.", [typeof(SetRequest)]),
        .. Kinds.Sets.Select(kind => ($"### Set `{kind.Name}`", new[] { kind.Declarations })),
        ("## pendulum", [typeof(PendulumSetup)]),
        ("## nominal_controller", [typeof(NominalControllerNode)]),
        ("## simulated_base\n\nIt also takes a radius or a footprint, as the filter does. `reckless_driver` takes "
            + "`seed` and `model.drive`.", [typeof(SimulatedBaseParameters)]),
        ("## Every node", [typeof(StandardParameters)]),
    ];

    [Fact]
    public void The_docs_list_every_parameter_as_it_is_declared()
    {
        string path = Repository.PathOf("docs/parameters.md"), page = File.ReadAllText(path);
        var expected = new StringBuilder(page[..(page.IndexOf(Marker, StringComparison.Ordinal) + Marker.Length)]);
        foreach (var (title, types) in Sections.Where(section => section.Types.SelectMany(Parameter.DeclaredIn).Any()))
        {
            expected.Append($"\n{title}\n\n| Name | Type | Default | Live | Meaning |\n|---|---|---|---|---|\n");
            expected.AppendJoin("", types.SelectMany(Parameter.DeclaredIn).Select(Row));
        }

        if (Environment.GetEnvironmentVariable("RISK_CBF_UPDATE_DOCS") == "1")
        {
            File.WriteAllText(path, page = expected.ToString());
        }

        Assert.Equal(expected.ToString(), page);
    }

    [Fact]
    public void No_class_of_declarations_is_left_out_of_the_docs() => Assert.Empty(
        typeof(FilterSetup).Assembly.GetTypes()
            .Where(type => !type.ContainsGenericParameters
                && type.GetFields().Any(field => field.IsStatic && field.FieldType.IsAssignableTo(typeof(Parameter))))
            .Except(Sections.SelectMany(section => section.Types)));

    private static string Row(Parameter parameter)
    {
        string type = $"{parameter.Type}".ToLowerInvariant().Replace("array", "[]");
        string value = parameter.DefaultValue is { } given
            ? $"`{ParameterFileWriter.Format(given)}`"
            : parameter.Required ? "**required**" : "unset";
        string constraint = parameter.Constraint is [var first, .. var rest]
            ? $" {char.ToUpperInvariant(first)}{rest}."
            : "";
        string live = parameter.Live ? "yes" : "";
        return $"| `{parameter.Name}` | {type} | {value} | {live} | {parameter.Description}{constraint} |\n";
    }
}
