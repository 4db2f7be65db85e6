using System.Text.RegularExpressions;

namespace Fiducia.Formats.Poses;

/// <summary>The pose files that a path stands for.</summary>
internal static partial class PoseFolder
{
    // Enough for a timestamp in nanoseconds.
    private const int NumberWidth = 24;

    /// <summary>A file itself; or those of a folder or a pattern, in natural order, so that 9 comes before 10.</summary>
    public static string[] Files(string path)
    {
        bool pattern = Path.GetFileName(path).AsSpan().ContainsAny('*', '?') && !Path.Exists(path);
        if (!pattern && !Directory.Exists(path))
        {
            return [path];
        }

        string folder = !pattern ? path : Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".";
        string[] files = Directory.Exists(folder)
            ? [.. Directory.EnumerateFiles(folder, pattern ? Path.GetFileName(path) : "*", new EnumerationOptions())
                .Where(file => pattern || PoseFileName().IsMatch(Path.GetFileName(file)))
                .OrderBy(file => Digits().Replace(file, number => number.Value.PadLeft(NumberWidth, '0')), StringComparer.Ordinal)]
            : [];
        return files.Length > 0 ? files
            : pattern ? throw new FiduciaException($"No file matches {path}.")
            : Directory.GetDirectories(path) is [var only] && new DirectoryInfo(only).LinkTarget is null ? Files(only)
            : throw new FiduciaException(
                $"The folder {path} has no pose files. Name a file, or a pattern such as '{Path.Combine(path, "*.xyz")}'.");
    }

    /// <summary>The last number in a file's name, without leading zeros; null if it has none.</summary>
    public static string? NumberOf(string file) => Digits().Matches(Path.GetFileName(file)).LastOrDefault()?.Value.TrimStart('0');

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    [GeneratedRegex(@"^(?!licen[cs]e|readme|\.).*\.(txt|csv|tsv|dat|tfm|fcsv|mrk\.json|mha|mhd|nrrd|nhdr)(\.gz)?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex PoseFileName();
}
