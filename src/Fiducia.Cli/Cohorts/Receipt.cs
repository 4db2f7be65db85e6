using System.ComponentModel;
using Fiducia.Formats.Json;
using Fiducia.Jobs;

namespace Fiducia.Cli.Cohorts;

[JsonFile("receipt")]
[Description("How one input of a cohort was run, so that the next run knows whether to do it again.")]
internal sealed record Receipt
{
    [Description("The program's version, the command, the input and the options.")]
    public required string Request { get; init; }

    [Description("The size and time of every file that was read, by path.")]
    public required Dictionary<string, string> Files { get; init; }

    [Description("Why the run failed. Absent when it succeeded.")]
    public string? Error { get; init; }

    public static Receipt For(string request, IEnumerable<string> files, string? error = null) =>
        new() { Request = request, Files = files.Distinct().ToDictionary(path => path, Stamp), Error = error };

    /// <summary>The folder's receipt, if it is for this request and no file has changed since.</summary>
    public static Receipt? FindCurrent(string folder, string request)
    {
        try
        {
            Receipt receipt = JsonFile.Read<Receipt>(Path.Combine(folder, OutputFolder.ReceiptName));
            return receipt.Request == request && receipt.Files.All(file => Stamp(file.Key) == file.Value) ? receipt : null;
        }
        catch (FiduciaException)
        {
            return null;
        }
    }

    public void Save(string folder, Action<string> warn)
    {
        using var output = new OutputFolder(folder);
        output.Json(OutputFolder.ReceiptName, this);
        output.Commit(warn);
    }

    private static string Stamp(string path) =>
        Directory.Exists(path) ? $"folder, {Directory.GetLastWriteTimeUtc(path):O}"
        : new FileInfo(path) is { Exists: true } file ? $"{file.Length} bytes, {file.LastWriteTimeUtc:O}"
        : "absent";
}
