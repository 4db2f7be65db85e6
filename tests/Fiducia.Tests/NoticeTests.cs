using System.Text.Json;

namespace Fiducia.Tests;

public class NoticeTests
{
    [Fact]
    public void Every_package_that_the_command_bundles_has_a_notice()
    {
        string notices = File.ReadAllText(Repository.PathOf("THIRD-PARTY-NOTICES.md"));
        string restored = File.ReadAllText(Repository.PathOf("src", "Fiducia.Cli", "obj", "project.assets.json"));
        string[] bundled = [.. JsonElement.Parse(restored).GetProperty("targets").EnumerateObject().First().Value.EnumerateObject()
            .Where(library => library.Value.GetProperty("type").GetString() == "package" && library.Value.TryGetProperty("runtime", out _))
            .Select(library => library.Name.Split('/')[0])];

        Assert.Contains("MathNet.Numerics", bundled);
        Assert.All(bundled, package => Assert.Contains($"`{package}`", notices));
    }
}
