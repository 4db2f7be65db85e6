using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Fiducia.Formats.Json;

namespace Fiducia.Jobs;

/// <summary>
/// The checksums of the files that runs have written into a folder, in the form of <c>sha256sum</c>. While it is open, no
/// other run changes the folder.
/// </summary>
internal sealed class OutputLedger : IDisposable
{
    public const string FileName = ".fiducia.sha256";

    private const string ReportMark = "&#183; Fiducia</title>";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1), LongestRun = TimeSpan.FromHours(1);

    private readonly string folder;
    private readonly FileStream file;

    // By name: as the ledger has them, and as the files are.
    private readonly Dictionary<string, string> checksums = [], found = [];

    public OutputLedger(string folder)
    {
        (this.folder, file) = (folder, OpenAlone(Path.Combine(folder, FileName)));
        using var reader = new StreamReader(file, leaveOpen: true);
        foreach ((string name, string checksum) in ReadLines(reader))
        {
            checksums[name] = checksum;
        }
    }

    public static IEnumerable<(string Name, string Checksum)> ReadLines(TextReader reader)
    {
        while (reader.ReadLine() is { } line)
        {
            if (line.Split("  ", 2) is [var checksum, var name])
            {
                yield return (name, checksum);
            }
        }
    }

    public static void WriteLines(Stream stream, IEnumerable<(string Name, string Checksum)> files) =>
        stream.Write(Encoding.UTF8.GetBytes(string.Concat(files.Select(file => $"{file.Checksum}  {file.Name}\n"))));

    public static string ChecksumOf(string path)
    {
        using var content = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        return Convert.ToHexStringLower(SHA256.HashData(content));
    }

    /// <summary>A run wrote this file, and nobody has changed it since.</summary>
    public bool Vouches(string name) => checksums.TryGetValue(name, out string? checksum) && Holds(name, checksum);

    /// <summary>The name is that of a plain file with this content.</summary>
    public bool Holds(string name, string checksum) =>
        Entry(name) is { Exists: true, LinkTarget: null } entry
        && (found.GetValueOrDefault(name) ?? (found[name] = ChecksumOf(entry.FullName))) == checksum;

    public void Record(string name, string checksum) => found[name] = checksums[name] = checksum;

    /// <summary>
    /// Takes in the results of a release that kept no checksums. It wrote its summary last, so a file that is newer was changed.
    /// </summary>
    public void Adopt(EarlierRun run)
    {
        FileInfo last = Entry(OutputFolder.SummaryName);
        if (checksums.ContainsKey(last.Name) || !IsInOurLayout(File.ReadAllText(last.FullName)))
        {
            return;
        }

        DateTime finished = last.LastWriteTimeUtc;
        foreach (FileInfo entry in new DirectoryInfo(folder).EnumerateFiles())
        {
            bool listed = entry.Name == OutputFolder.ReportName ? IsOurReport(entry)
                : entry.Name == OutputFolder.SummaryName || run.Files.Contains(entry.Name);
            if (listed && entry.LastWriteTimeUtc <= finished && finished - entry.LastWriteTimeUtc < LongestRun)
            {
                Record(entry.Name, ChecksumOf(entry.FullName));
            }
        }
    }

    public void Dispose()
    {
        using (file)
        {
            // Cut afterwards, so that a kill in between loses no line.
            file.Position = 0;
            WriteLines(file, checksums.Keys.Where(name => Entry(name).Exists).Order(StringComparer.Ordinal)
                .Select(name => (name, checksums[name])));
            file.SetLength(file.Position);
        }
    }

    // A summary that was saved again no longer dates its run.
    private static bool IsInOurLayout(string summary)
    {
        try
        {
            return JsonFile.Format(JsonNode.Parse(summary)!) == summary;
        }
        catch (JsonException)
        {
            return false;
        }
    }

    private static bool IsOurReport(FileInfo report)
    {
        using StreamReader text = report.OpenText();
        char[] head = new char[1024];
        return head.AsSpan(0, text.ReadBlock(head)).Contains(ReportMark, StringComparison.Ordinal);
    }

    // The shards of a cohort share a folder, and take turns.
    private static FileStream OpenAlone(string path)
    {
        for (DateTime end = DateTime.UtcNow + Patience; ; Thread.Sleep(10))
        {
            try
            {
                return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
            }
            catch (IOException) when (File.Exists(path) && DateTime.UtcNow < end)
            {
            }
        }
    }

    private FileInfo Entry(string name) => new(Path.Combine(folder, name));
}
