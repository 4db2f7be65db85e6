using Fiducia.Tests.Live;

namespace Fiducia.Tests.RealReaders;

/// <summary>Runs the formats' own programs, as Debian packs them. A test skips without its package, except in .ci/run.</summary>
internal static class Programs
{
    public const string Python = "/usr/bin/python3";

    public static void Need(string package, string path)
    {
        Assert.SkipUnless(Path.Exists(path) || Environment.GetEnvironmentVariable("FIDUCIA_ALL_READERS") is not null, $"Install {package}.");
        Assert.True(Path.Exists(path), $"{package} has no {path}.");
    }

    public static string Source(string name) => Repository.PathOf("tests", "Fiducia.Tests", "RealReaders", name);

    /// <summary>What the program printed. It must succeed.</summary>
    public static string Run(string program, params string[] arguments)
    {
        using var child = new Child(program, arguments);
        Assert.True(child.ExitCode == 0, $"{program}: {child.Text}");
        return child.Text.Trim();
    }
}
