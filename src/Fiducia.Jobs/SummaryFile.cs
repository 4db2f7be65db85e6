using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Serialization;
using Fiducia.Formats.Json;

namespace Fiducia.Jobs;

[JsonFile("summary")]
[Description("What every command writes beside its tables. Each adds figures of its own, with the unit in the key.")]
internal sealed record SummaryFile
{
    public required string Command { get; init; }

    public string? Input { get; init; }

    [Description("The results beside this file, other than the report. A rerun removes those that it does not write again.")]
    public IReadOnlyList<string>? Files { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    [JsonExtensionData]
    public Dictionary<string, JsonElement>? Figures { get; set; }

    /// <summary>Null unless the file is a summary of ours.</summary>
    public static SummaryFile? TryRead(string path)
    {
        try
        {
            return File.Exists(path) && JsonFile.Read<SummaryFile>(path) is var summary
                && summary.Command.StartsWith("fiducia ", StringComparison.Ordinal) ? summary : null;
        }
        catch (FiduciaException)
        {
            return null;
        }
    }
}
