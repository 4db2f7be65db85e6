using System.Collections.Concurrent;
using Fiducia.Formats.Json;
using Fiducia.Formats.Tables;

namespace Fiducia.Jobs;

/// <summary>
/// Collects a run's files in a hidden folder, and moves them into place only when all are whole. It replaces or removes only
/// what a run wrote and nobody has changed.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    public const string SummaryName = "summary.json", ReportName = "report.html", ReceiptName = ".receipt.json";

    private const string StagingPrefix = ".unfinished-", ClaimSuffix = ".lock";

    // A run makes its claim and then locks it, so a new and empty claim may be that of a run that is starting.
    private static readonly TimeSpan LongestStart = TimeSpan.FromMinutes(1);

    private static readonly ConcurrentDictionary<OutputFolder, bool> Open = [];

    private readonly ConcurrentDictionary<string, bool> inputs =
        new(OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase);
    private readonly Lock moving = new();
    private readonly string staging;
    private readonly bool existed;

    // Held while the run lives, which tells its hidden folder from that of a run that was killed. It lists the files
    // before they are moved, since a kill may come before the ledger has them.
    private readonly FileStream claim;

    public OutputFolder(string folder)
    {
        Folder = folder;
        existed = Directory.Exists(folder);
        try
        {
            staging = Path.Combine(Directory.CreateDirectory(folder).FullName, StagingPrefix + Path.GetRandomFileName());
            claim = Claim(staging);
            Directory.CreateDirectory(staging);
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

    /// <summary>Says how a job of a cohort was run. It is put in place with the results, so that no kill can part them.</summary>
    public Func<object>? Receipt { get; set; }

    /// <summary>The full paths of the files that the run has read.</summary>
    public IEnumerable<string> Inputs => inputs.Keys.Order(StringComparer.Ordinal);

    /// <summary>The files written so far, with / between folders.</summary>
    public IEnumerable<string> Names => Directory.EnumerateFiles(staging, "*", SearchOption.AllDirectories)
        .Select(path => Path.GetRelativePath(staging, path).Replace(Path.DirectorySeparatorChar, '/')).Order(StringComparer.Ordinal);

    /// <summary>Removes the unfinished files of every run, before the process is ended.</summary>
    public static void AbandonAll() => Open.Keys.ToList().ForEach(output => output.Dispose());

    /// <summary>Clears what killed runs have left in a folder that needs no new run, other than the input.</summary>
    public static void Tidy(string folder, string input)
    {
        if (Directory.EnumerateFileSystemEntries(folder, StagingPrefix + "*").Any())
        {
            using var output = new OutputFolder(folder);
            output.Protect(input);
            output.Commit(warn: _ => { });
        }
    }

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

        RefuseToReplace(name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return path;
    }

    public TableWriter Table(string name, IEnumerable<string> columns) => TableWriter.Create(PathFor(name), columns);

    public Stream CreateReport() => File.Create(PathFor(ReportName));

    public void Json(string name, object value) => JsonFile.Write(PathFor(name), value);

    /// <summary>Moves the files into place.</summary>
    /// <param name="warn">Told of each file that is in the way, and is kept under another name.</param>
    public void Commit(Action<string> warn) => Commit(warn, null, null);

    /// <summary>The same for a job. Its summary goes last, so a folder that has one is complete.</summary>
    /// <param name="warn">Told of each file that is in the way, and is kept under another name.</param>
    /// <param name="command">What this command's last run wrote goes, unless this run has read it.</param>
    /// <param name="summary">Asked for after the last warning.</param>
    public void Commit(Action<string> warn, string? command, Func<object>? summary)
    {
        lock (moving)
        {
            if (Receipt is not null)
            {
                Json(ReceiptName, Receipt());
            }

            List<(string Name, string Checksum)> results = [.. Names.Select(Stamp)];
            string[] names = [.. results.Select(result => result.Name), .. summary is null ? [] : new[] { SummaryName }];
            Array.ForEach(names, RefuseToReplace);
            using var ledger = new OutputLedger(Folder);
            ClearAbandoned(ledger);
            string[] stale = summary is null ? [] : Stale(ledger, command);

            // Hidden files are Fiducia's own notes.
            foreach (string name in names.Where(name => name[0] != '.' && Path.Exists(Path.Combine(Folder, name))))
            {
                if (!ledger.Vouches(name) && !results.Exists(result => result.Name == name && ledger.Holds(name, result.Checksum)))
                {
                    warn($"{name} in the output folder is not as Fiducia wrote it, so it is kept as {MoveAside(name)}.");
                }
            }

            if (summary is not null)
            {
                Json(SummaryName, summary());
                results.Add(Stamp(SummaryName));
                File.Delete(Path.Combine(Folder, ReceiptName));
                File.Delete(Path.Combine(Folder, SummaryName));
            }

            OutputLedger.WriteLines(claim, results);
            Array.ForEach([.. stale.Except(names)], name => File.Delete(Path.Combine(Folder, name)));
            foreach ((string name, string checksum) in results)
            {
                string target = Path.Combine(Folder, name);
                Directory.CreateDirectory(Path.GetDirectoryName(target)!);
                File.Move(Path.Combine(staging, name), target, overwrite: true);
                ledger.Record(name, checksum);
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
                    using (claim)
                    {
                        Directory.Delete(staging, recursive: true);
                    }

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

    private static FileStream Claim(string staging) => new(
        staging + ClaimSuffix, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0,
        FileOptions.DeleteOnClose);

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

    private (string Name, string Checksum) Stamp(string name) => (name, OutputLedger.ChecksumOf(Path.Combine(staging, name)));

    /// <summary>The earlier results that would contradict the new ones: any report, and the files of the same command.</summary>
    private string[] Stale(OutputLedger ledger, string? command)
    {
        EarlierRun? earlier = EarlierRun.Of(Path.Combine(Folder, SummaryName));
        if (earlier is not null)
        {
            ledger.Adopt(earlier);
        }

        // Chosen from the folder's own files, so that no name in an edited summary can lead out of it.
        string[] listed = [ReportName, .. earlier?.Command == command ? earlier?.Files ?? [] : []];
        return [.. new DirectoryInfo(Folder).EnumerateFiles()
            .Where(file => listed.Contains(file.Name) && ledger.Vouches(file.Name) && !inputs.ContainsKey(RealPath(file.FullName)))
            .Select(file => file.Name)];
    }

    /// <summary>Renames events.csv to events.kept.csv, or to events.kept-2.csv if that is taken, and gives the new name.</summary>
    private string MoveAside(string name)
    {
        int dot = (name + ".").IndexOf('.', name.LastIndexOf('/') + 1);
        string kept = Enumerable.Range(1, int.MaxValue).Select(number => name.Insert(dot, number == 1 ? ".kept" : $".kept-{number}"))
            .First(free => !Path.Exists(Path.Combine(Folder, free)) && !Path.Exists(Path.Combine(staging, free)));
        File.Move(Path.Combine(Folder, name), Path.Combine(Folder, kept));
        return kept;
    }

    /// <summary>Removes the hidden folders and claims of killed runs, and enters in the ledger what they put in place.</summary>
    private void ClearAbandoned(OutputLedger ledger)
    {
        IEnumerable<string> others = new DirectoryInfo(Folder).GetFileSystemInfos(StagingPrefix + "*")
            .Where(entry => entry.LinkTarget is null && (entry is not FileInfo file || IsSettledClaim(file)))
            .Select(entry => entry is FileInfo ? entry.FullName[..^ClaimSuffix.Length] : entry.FullName);
        foreach (DirectoryInfo other in others.Distinct().Select(path => new DirectoryInfo(path)))
        {
            try
            {
                string inside = RealPath(other.FullName) + Path.DirectorySeparatorChar;
                if (other.Name != Path.GetFileName(staging) && other.LinkTarget is null
                    && !inputs.Keys.Any(input => input.StartsWith(inside, StringComparison.Ordinal)))
                {
                    using var taken = new StreamReader(Claim(other.FullName));
                    foreach ((string name, string checksum) in OutputLedger.ReadLines(taken))
                    {
                        if (ledger.Holds(name, checksum))
                        {
                            ledger.Record(name, checksum);
                        }
                    }

                    other.Delete(recursive: true);
                }
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // Its run is still at work, is another user's, or left only its claim.
            }
        }

        static bool IsSettledClaim(FileInfo file) => file is { Exists: true, Extension: ClaimSuffix }
            && (file.Length > 0 || DateTime.UtcNow - file.LastWriteTimeUtc > LongestStart);
    }

    private void RefuseToReplace(string name)
    {
        string target = Path.Combine(Folder, name);
        if (Directory.Exists(target))
        {
            throw new FiduciaException($"{target} is a folder, and a result needs its name. Choose another folder with -o.");
        }

        if (inputs.ContainsKey(RealPath(target)))
        {
            throw new FiduciaException($"{target} is an input, and the results would replace it. Choose another folder with -o.");
        }
    }
}
