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
    public void A_library_references_only_what_lies_below_it(string assembly, params string[] allowed) => Assert.Equal(
        allowed,
        System.Reflection.Assembly.Load(assembly).GetReferencedAssemblies().Select(name => name.Name)
            .Where(name => name.StartsWith("Fiducia", StringComparison.Ordinal)));

    [GeneratedRegex(@"\bFiducia\.(\w+)")]
    private static partial Regex Import();
}
