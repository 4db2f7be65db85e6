using System.Collections.Concurrent;
using Fiducia.Formats.Json;
using Fiducia.Formats.Tables;

namespace Fiducia.Jobs;

/// <summary>Collects a run's files in a hidden folder, and moves them into place only when all are whole.</summary>
internal sealed class OutputFolder : IDisposable
{
    public const string SummaryName = "summary.json", ReportName = "report.html";

    private const string StagingPrefix = ".unfinished-";

    private static readonly ConcurrentDictionary<OutputFolder, bool> Open = [];

    private readonly ConcurrentDictionary<string, bool> inputs =
        new(OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase);
    private readonly Lock moving = new();
    private readonly string staging;
    private readonly bool existed;

    public OutputFolder(string folder)
    {
        Folder = folder;
        existed = Directory.Exists(folder);
        try
        {
            staging = Directory.CreateDirectory(Path.Combine(folder, StagingPrefix + Path.GetRandomFileName())).FullName;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = File.Exists(folder) ? "It is a file." : error.Message;
            throw new FiduciaException($"Cannot write to the folder '{folder}'. {cause} Choose another with -o.", error);
        }

        Open[this] = true;
    }

    /// <summary>Where the files will be, for messages.</summary>
    public string Folder { get; }

    /// <summary>The full paths of the files that the run has read.</summary>
    public IEnumerable<string> Inputs => inputs.Keys.Order(StringComparer.Ordinal);

    /// <summary>The files written so far, with / between folders.</summary>
    public IEnumerable<string> Names => Directory.EnumerateFiles(staging, "*", SearchOption.AllDirectories)
        .Select(path => Path.GetRelativePath(staging, path).Replace(Path.DirectorySeparatorChar, '/')).Order(StringComparer.Ordinal);

    /// <summary>Removes the unfinished files of every run, before the process is ended.</summary>
    public static void AbandonAll() => Open.Keys.ToList().ForEach(output => output.Dispose());

    /// <summary>Notes a file that the run reads, so that no output replaces it.</summary>
    public void Protect(string input)
    {
        if (!input.StartsWith(staging, StringComparison.Ordinal))
        {
            inputs[RealPath(input)] = true;
        }
    }

    /// <summary>Where to write a file for now. The name may have folders in it.</summary>
    public string PathFor(string name)
    {
        string path = Path.GetFullPath(name, staging);
        if (!path.StartsWith(staging + Path.DirectorySeparatorChar, StringComparison.Ordinal))
        {
            throw new FiduciaException($"'{name}' cannot name an output file, since it leads out of the output folder.");
        }

        RefuseToReplaceInput(name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return path;
    }

    public TableWriter Table(string name, IEnumerable<string> columns) => TableWriter.Create(PathFor(name), columns);

    public void Json(string name, object value) => JsonFile.Write(PathFor(name), value);

    /// <summary>Moves the files into place. The summary goes last, so a folder that has one is complete.</summary>
    /// <param name="earlier">An earlier run's results, which go unless this run has read them.</param>
    public void Commit(IEnumerable<string>? earlier = null)
    {
        lock (moving)
        {
            string[] names = [.. Names.OrderBy(name => name == SummaryName)];
            Array.ForEach(names, RefuseToReplaceInput);
            if (names.Contains(SummaryName))
            {
                // An earlier run's report would contradict these results.
                RefuseToReplaceInput(ReportName);
                File.Delete(Path.Combine(Folder, SummaryName));
                File.Delete(Path.Combine(Folder, ReportName));
            }

            // Chosen from the folder's own files, so that no name in an edited summary can lead out of it.
            string[] stale = [.. earlier?.Except(names) ?? []];
            foreach (string path in stale.Length == 0 ? [] : Directory.GetFiles(Folder))
            {
                if (stale.Contains(Path.GetFileName(path)) && !inputs.ContainsKey(RealPath(path)))
                {
                    File.Delete(path);
                }
            }

            foreach (string name in names)
            {
                string target = Path.Combine(Folder, name);
                Directory.CreateDirectory(Path.GetDirectoryName(target)!);
                File.Move(Path.Combine(staging, name), target, overwrite: true);
            }
        }
    }

    public void Dispose()
    {
        lock (moving)
        {
            try
            {
                if (Open.TryRemove(this, out _))
                {
                    Directory.Delete(staging, recursive: true);
                    if (!existed && !Directory.EnumerateFileSystemEntries(Folder).Any())
                    {
                        Directory.Delete(Folder);
                    }
                }
            }
            catch (IOException)
            {
                // A file is still open. What stays is hidden, and the run's own error matters more.
            }
        }
    }

    /// <summary>The full path with every link followed.</summary>
    private static string RealPath(string path)
    {
        var entry = new FileInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        if (entry.DirectoryName is not { } parent)
        {
            return entry.FullName;
        }

        entry = new FileInfo(Path.Combine(RealPath(parent), entry.Name));
        return entry.LinkTarget is null ? entry.FullName : RealPath(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    private void RefuseToReplaceInput(string name)
    {
        string target = Path.Combine(Folder, name);
        if (inputs.ContainsKey(RealPath(target)))
        {
            throw new FiduciaException($"{target} is an input, and the results would replace it. Choose another folder with -o.");
        }
    }
}
