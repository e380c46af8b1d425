using System.Text;
using RiskCbf.Ros.Parameters;
using RiskCbf.Simulation.MobileBase;
using RiskCbf.Simulation.Pendulum;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Adapters.Fields;
using RiskCbf.Stage.Robots;
using RiskCbf.Stage.Robots.Generic;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Nodes.Tests;

/// <summary>The tables in docs/parameters.md are the declarations. RISK_CBF_UPDATE_DOCS=1 rewrites them.</summary>
public class ParameterDocsTests
{
    private const string Marker =
        "<!-- The rest of this page is written by ParameterDocsTests from the declarations. -->\n";

    private static readonly Section[] Sections =
    [
        new(
            "## safety_filter",
            typeof(Catalog),
            typeof(FilterParameters),
            typeof(TopicParameters),
            typeof(BypassSettings),
            typeof(MonitorSettings),
            typeof(MarkerSettings)),
        new(
            "### Models `pendulum`, `linear` and `expression`\n\nSee [backup policies](backup.md), "
            + "[standard messages](messages.md) and [estimation](estimation.md).",
            typeof(PlantParameters),
            typeof(FieldParameters)),
        .. Catalog.RobotTypes.Select(type => new Section($"### Model `{type.Name}`", type.Parameters)),
        new(
            "### Every set\n\nA set's parameters stand under its name, as in `wedge.type`.",
            typeof(CommonSetParameters))
        {
            First = [CommonSetParameters.TypeAmong(Catalog.SetTypes)],
        },
        .. Catalog.SetTypes.Select(type => new Section($"### Set `{type.Name}`", type.Parameters)),
        new("## pendulum", typeof(PendulumSettings)),
        new("## nominal_controller", typeof(PendulumController)),
        new(
            "## simulated_base\n\nIt also takes a radius or a footprint, as the filter does. `reckless_driver` takes "
            + "`scene`, `seed` and `model.drive`.",
            typeof(SimulatedBaseParameters)),
        new("## Every node", typeof(StandardParameters)),
    ];

    [Fact]
    public void The_docs_list_every_parameter_as_it_is_declared()
    {
        string path = Repository.PathOf("docs/parameters.md"), page = File.ReadAllText(path);
        var expected = new StringBuilder(page[..(page.IndexOf(Marker, StringComparison.Ordinal) + Marker.Length)]);
        foreach (Section section in Sections.Where(section => section.Parameters.Any()))
        {
            expected.Append(
                $"\n{section.Title}\n\n| Name | Type | Default | Live | Meaning |\n|---|---|---|---|---|\n");
            expected.AppendJoin("", section.Parameters.Select(Row));
        }

        if (Environment.GetEnvironmentVariable("RISK_CBF_UPDATE_DOCS") == "1")
        {
            File.WriteAllText(path, page = expected.ToString());
        }

        Assert.Equal(expected.ToString(), page);
    }

    [Fact]
    public void No_class_of_declarations_is_left_out_of_the_docs() => Assert.Empty(
        new[] { typeof(FilterSetup), typeof(PendulumSettings), typeof(NodeCatalog) }
            .SelectMany(type => type.Assembly.GetTypes())
            .Where(type => !type.ContainsGenericParameters
                && type.GetFields().Any(field => field.IsStatic && field.FieldType.IsAssignableTo(typeof(Parameter))))
            .Except(Sections.SelectMany(section => section.Types))
            .SelectMany(Parameter.DeclaredIn)
            .Except(Sections.SelectMany(each => each.Parameters)));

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

    private sealed record Section(string Title, params Type[] Types)
    {
        public Parameter[] First { get; init; } = [];

        public IEnumerable<Parameter> Parameters => First.Concat(Types.SelectMany(Parameter.DeclaredIn));
    }
}
