using System.Text.RegularExpressions;

namespace Fiducia.Tests;

public partial class ImportTests
{
    private static readonly string[] Core = ["Numerics", "Geometry", "Estimation"];

    private static readonly Dictionary<string, string[]> Allowed = new()
    {
        ["Numerics"] = [],
        ["Geometry"] = ["Numerics"],
        ["Estimation"] = ["Numerics", "Geometry"],
        ["Distortion"] = Core,
        ["Fluoroscopy"] = Core,
        ["Magnetometers"] = Core,
        ["HeartRate"] = Core,
        ["Tools"] = [.. Core, "Distortion"],
        ["Catheters"] = [.. Core, "Distortion", "Fluoroscopy", "HeartRate"],
    };

    public static TheoryData<string> Layers => [.. Allowed.Keys];

    [Fact]
    public void Every_namespace_of_the_library_is_a_known_layer() => Assert.Equal(
        Allowed.Keys.Order(),
        typeof(FiduciaException).Assembly.GetTypes().Select(type => type.Namespace?.Split('.'))
            .Where(parts => parts is ["Fiducia", _, ..]).Select(parts => parts[1]).Distinct().Order());

    [Theory]
    [MemberData(nameof(Layers))]
    public void A_layer_imports_only_what_lies_below_it(string layer)
    {
        string[] files = Directory.GetFiles(Repository.PathOf("src", "Fiducia", layer), "*.cs", SearchOption.AllDirectories);
        Assert.NotEmpty(files);
        Assert.Empty(files.SelectMany(file => Import().Matches(File.ReadAllText(file)).Select(match => match.Groups[1].Value)
            .Where(used => used != layer && !Allowed[layer].Contains(used)).Select(used => $"{Path.GetFileName(file)} uses {used}")));
    }

    [Theory]
    [InlineData("Fiducia")]
    [InlineData("Fiducia.Simulation", "Fiducia")]
    [InlineData("Fiducia.Formats", "Fiducia")]
    [InlineData("Fiducia.Jobs", "Fiducia", "Fiducia.Formats", "Fiducia.Simulation")]
    [InlineData("Fiducia.Live", "Fiducia", "Fiducia.Formats", "Fiducia.Simulation")]
    public void A_library_references_only_what_lies_below_it(string assembly, params string[] allowed) => Assert.Equal(
        allowed,
        System.Reflection.Assembly.Load(assembly).GetReferencedAssemblies().Select(name => name.Name)
            .Where(name => name.StartsWith("Fiducia", StringComparison.Ordinal)).Order(StringComparer.Ordinal));

    [Theory]
    [InlineData("Fiducia.Jobs")]
    [InlineData("Fiducia.Live")]
    public void A_job_knows_no_console_flags_or_web_server(string assembly) => Assert.DoesNotContain(
        System.Reflection.Assembly.Load(assembly).GetReferencedAssemblies().Select(name => name.Name),
        name => name is "System.Console" or "System.CommandLine" || name.StartsWith("Microsoft.AspNetCore", StringComparison.Ordinal));

    [Theory]
    [InlineData("Fiducia.Formats")]
    [InlineData("Fiducia.Simulation")]
    [InlineData("Fiducia.Jobs")]
    [InlineData("Fiducia.Cli")]
    public void A_namespace_is_the_project_and_its_first_folder(string project) => Assert.Empty(
        from file in Repository.SourcesOf(project)
        let parts = Path.GetRelativePath(Repository.PathOf("src", project), file).Split(Path.DirectorySeparatorChar)
        let expected = parts.Length > 1 ? $"{project}.{parts[0]}" : project
        where parts[0] != "Program.cs" && !File.ReadLines(file).Contains($"namespace {expected};")
        select $"{file} should be in {expected}");

    [Theory]
    [InlineData("Fiducia.Simulation")]
    [InlineData("Fiducia.Jobs")]
    [InlineData("Fiducia.Cli", "Cohorts", "Live", "Reports", "Running")]
    public void A_subjects_folder_has_its_name_in_the_library(string project, params string[] others) => Assert.Empty(
        Repository.SourcesOf(project)
            .Select(file => Path.GetRelativePath(Repository.PathOf("src", project), file).Split(Path.DirectorySeparatorChar))
            .Where(parts => parts.Length > 1).Select(parts => parts[0]).Except(Allowed.Keys).Except(others));

    [GeneratedRegex(@"\bFiducia\.(\w+)")]
    private static partial Regex Import();
}
