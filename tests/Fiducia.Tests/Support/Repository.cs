namespace Fiducia.Tests;

internal static class Repository
{
    public static string Root { get; } = FindRoot();

    public static string PathOf(params string[] parts) => Path.Combine([Root, .. parts]);

    /// <summary>The C# files of a project under src, without those that the build makes.</summary>
    public static IEnumerable<string> SourcesOf(string project) =>
        Directory.EnumerateFiles(PathOf("src", project), "*.cs", SearchOption.AllDirectories)
            .Where(file => !file.StartsWith(PathOf("src", project, "obj"), StringComparison.Ordinal));

    /// <summary>A file of the reference data, which is not in the repository. Skips the test when it is absent.</summary>
    public static string Data(params string[] parts)
    {
        string own = Environment.GetEnvironmentVariable("FIDUCIA_DATA"), folder = own ?? PathOf("..", "shared", "data");
        Assert.SkipUnless(Directory.Exists(folder), "The reference data is absent: see docs/data.md.");

        // A user may have fetched only some of the sets.
        string set = Path.Combine([folder, .. parts.SelectMany(part => part.Split('/')).Take(2)]);
        Assert.SkipWhen(own is not null && !Path.Exists(set), $"{set} is absent: see docs/data.md.");
        return Path.GetFullPath(Path.Combine([folder, .. parts]));
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Fiducia.slnx")))
        {
            folder = folder.Parent;
        }

        return folder.FullName;
    }
}
