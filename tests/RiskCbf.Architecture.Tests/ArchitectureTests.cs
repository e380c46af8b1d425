using ArchUnitNET.Domain;
using ArchUnitNET.Fluent;
using ArchUnitNET.Fluent.Slices;
using ArchUnitNET.Fluent.Syntax.Elements.Types;
using static ArchUnitNET.Fluent.ArchRuleDefinition;

namespace RiskCbf.Architecture.Tests;

/// <summary>The shape in docs/architecture.md. Each rule is also shown a shape that it must refuse.</summary>
public sealed class ArchitectureTests
{
    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["RiskCbf"] = [],
        ["RiskCbf.Ros"] = [],
        ["RiskCbf.Recordings"] = ["RiskCbf.Ros"],
        ["RiskCbf.Stage"] = ["RiskCbf", "RiskCbf.Ros"],
        ["RiskCbf.Simulation"] = ["RiskCbf", "RiskCbf.Ros", "RiskCbf.Stage"],
        ["RiskCbf.Nodes"] = ["RiskCbf", "RiskCbf.Ros", "RiskCbf.Stage", "RiskCbf.Simulation"],
        ["RiskCbf.Cli"] = ["RiskCbf", "RiskCbf.Ros", "RiskCbf.Stage", "RiskCbf.Simulation", "RiskCbf.Recordings"],
    };

    // A kind's folders have one name in every project, but for these.
    private static readonly Dictionary<string, string> KindOfOtherName = new()
    {
        ["SimulatedBase"] = "MobileBase",
        ["SimulatedArm"] = "Arm",
        ["Arms"] = "Arm",
        ["Pendulum"] = "Generic",
    };

    public static TheoryData<string> Projects => [.. Product.Projects];

    public static TheoryData<string> Kinds =>
    [
        .. new DirectoryInfo(Repository.PathOf("src/RiskCbf.Stage/Robots")).GetDirectories().Select(kind => kind.Name),
    ];

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_uses_only_those_below_it(string project) => AssertHolds(UsesOnly(project, MayUse[project]));

    [Fact]
    public void The_use_of_a_forbidden_project_is_found() =>
        Assert.Contains("SafetyStage", Violations(UsesOnly("RiskCbf.Stage", ["RiskCbf.Ros"])));

    [Fact]
    public void The_stage_has_no_transport_thread_or_clock_of_its_own() => AssertHolds(IsPassive("RiskCbf.Stage"));

    [Fact]
    public void The_use_of_a_transport_is_found() =>
        Assert.Contains("SafetyFilterNode", Violations(IsPassive("RiskCbf.Nodes")));

    [Theory]
    [MemberData(nameof(Projects))]
    public void Folders_form_no_cycle(string project) => AssertHolds(IsFreeOfCycles(project, file => file.Part));

    [Fact]
    public void A_cycle_is_found()
    {
        // As if the stage's own file were moved among the inputs, which its adapters use.
        static string Misplace(SourceFile file) =>
            file.Path is ["SafetyStage.cs"] ? "RiskCbf.Stage/Inputs" : file.Part;
        Assert.Contains("Cycle", Violations(IsFreeOfCycles("RiskCbf.Stage", Misplace)));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_kind_of_robot_is_used_only_by_its_own_folders_and_the_catalogs(string kind) =>
        AssertHolds(IsSelfContained(kind, exempt: "Catalog.cs"));

    [Fact]
    public void The_use_of_a_kind_from_outside_is_found() =>
        Assert.Contains("ScenarioCatalog", Violations(IsSelfContained("MobileBase", exempt: "DemoCatalog.cs")));

    [Fact]
    public void The_file_of_every_type_that_is_not_generated_is_known() => Assert.Empty(
        Product.Code.Types
            .Where(type => type.FullName.StartsWith("RiskCbf.", StringComparison.Ordinal))
            .Where(type => type.Namespace.FullName != "RiskCbf.Ros.Messages" && Product.FileOf(type) is null)
            .Select(type => type.FullName));

    private static TypesShouldConjunction UsesOnly(string project, string[] allowed) =>
        TypesWhere(type => Product.ProjectOf(type) == project, $"are in {project}")
            .Should()
            .NotDependOnAny(TypesWhere(
                type => Product.ProjectOf(type) is { } other && other != project && !allowed.Contains(other),
                $"are in a project other than {string.Join(", ", [project, .. allowed])}"));

    private static TypesShouldConjunction IsPassive(string project)
    {
        string[] forbidden =
        [
            "RiskCbf.Ros.Client.Node", "RiskCbf.Ros.RosClock", "System.Threading.Thread", "System.Threading.Timer",
            "System.Threading.Tasks.Task", "System.Diagnostics.Stopwatch", "System.DateTime", "System.TimeProvider",
        ];
        return TypesWhere(type => Product.ProjectOf(type) == project, $"are in {project}")
            .Should()
            .NotDependOnAny(Types(includeReferenced: true).That().FollowCustomPredicate(
                type => forbidden.Contains(type.FullName), "are a node, a thread or a clock"));
    }

    private static SliceRule IsFreeOfCycles(string project, Func<SourceFile, string> partOf)
    {
        var slices = new SliceRuleCreator();
        slices.SetSliceAssignment(new SliceAssignment(SliceOf, $"by the folders of {project}"));
        return new GivenSlices(slices).Should().BeFreeOfCycles();

        SliceIdentifier SliceOf(IType type) => Product.FileOf(type) is { } file && file.Project == project
            ? SliceIdentifier.Of(partOf(file))
            : SliceIdentifier.Ignore();
    }

    /// <param name="kind">The name of its folders.</param>
    /// <param name="exempt">The ending of the files that may use any kind.</param>
    private static TypesShouldConjunction IsSelfContained(string kind, string exempt)
    {
        return TypesWhere(IsOutside, $"are outside the folders of {kind}, and in no *{exempt}")
            .Should()
            .NotDependOnAny(TypesWhere(IsInside, $"are in the folders of {kind}"));

        bool IsInside(IType type) => Product.FileOf(type) is { } file && Belongs(file);

        bool IsOutside(IType type) => Product.FileOf(type) is { } file
            && !Belongs(file)
            && !file.Path[^1].EndsWith(exempt, StringComparison.Ordinal);

        bool Belongs(SourceFile file) =>
            file.Path[..^1].Any(folder => KindOfOtherName.GetValueOrDefault(folder, folder) == kind);
    }

    /// <summary>ArchUnitNET caches a selection by its description, so no two may share one.</summary>
    private static GivenTypesConjunction TypesWhere(Func<IType, bool> predicate, string description) =>
        Types().That().FollowCustomPredicate(predicate, description);

    private static string Violations(IArchRule rule) =>
        string.Join('\n', rule.Evaluate(Product.Code).Where(result => !result.Passed).Select(each => each.Description));

    private static void AssertHolds(IArchRule rule)
    {
        string violations = Violations(rule);
        Assert.True(violations.Length == 0, $"{rule.Description}:\n{violations}");
    }
}
