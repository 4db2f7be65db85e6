namespace Fiducia.Cli.Cohorts;

/// <summary>Turns what was typed into a cohort's inputs, and names a folder for each.</summary>
internal static class CohortInputs
{
    /// <summary>Expands * and ?, which Windows shells leave alone, and drops repeats.</summary>
    public static string[] Expand(IEnumerable<string> typed) => [.. typed.SelectMany(ExpandOne).DistinctBy(Path.GetFullPath)];

    /// <summary>The parts of each path that tell it from the others: a/study.json and b/study.json give a and b.</summary>
    public static string[] FolderNames(string[] paths)
    {
        string[][] parts =
            [.. paths.Select(path => Path.GetFullPath(path).Split(['/', '\\', ':'], StringSplitOptions.RemoveEmptyEntries))];
        int shortest = parts.Min(path => path.Length);
        int shared =
            Enumerable.Range(0, Math.Max(0, shortest - 1)).TakeWhile(i => parts.All(path => path[i] == parts[0][i])).Count();
        bool sameName = parts.All(path => path.Length > shared + 1 && path[^1] == parts[0][^1]);
        string[] names = [.. parts.Select(path => string.Join('_', path[shared..(sameName ? ^1 : ^0)]))];
        string[] stems = sameName ? names : Array.ConvertAll(names, WithoutExtension);

        // Case is ignored, as Windows and macOS do.
        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase) { "", CohortTable.Name };
        var counts = stems.CountBy(stem => stem, taken.Comparer).ToDictionary(taken.Comparer);
        return [.. stems.Select((stem, i) => counts[stem] == 1 ? stem : names[i])
            .Select(name => Enumerable.Range(1, int.MaxValue).Select(n => n == 1 ? name : $"{name}-{n}").First(taken.Add))];
    }

    private static string WithoutExtension(string name) =>
        Path.GetFileNameWithoutExtension(name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? name[..^3] : name);

    private static IEnumerable<string> ExpandOne(string pattern) =>
        string.IsNullOrWhiteSpace(pattern) ? throw new UsageException("An input's name is empty.")
        : !HasWildcard(pattern) ? [pattern]
        : Matches(pattern).Order(StringComparer.Ordinal).ToArray() is { Length: > 0 } found ? found
        : throw new FiduciaException($"No file matches {pattern}.");

    private static IEnumerable<string> Matches(string pattern)
    {
        if (!HasWildcard(pattern))
        {
            return pattern == "" || Path.Exists(pattern) ? [pattern] : [];
        }

        return Matches(Path.GetDirectoryName(pattern) ?? "")
            .Where(folder => folder == "" || Directory.Exists(folder))
            .SelectMany(folder => Directory.EnumerateFileSystemEntries(folder == "" ? "." : folder, Path.GetFileName(pattern),
                new EnumerationOptions())
                .Select(entry => Path.Combine(folder, Path.GetFileName(entry))));
    }

    private static bool HasWildcard(string path) => path.AsSpan().ContainsAny('*', '?') && !Path.Exists(path);
}
