using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Serialization;
using Fiducia.Formats.Json;
using Fiducia.Formats.Text;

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

    /// <summary>The command and the files, or null unless this is a summary of ours. Every rerun asks, so it must start quickly.</summary>
    public static SummaryFile? TryRead(string path)
    {
        try
        {
            using JsonDocument? document = File.Exists(path) ? JsonFile.Parse(InputFile.Open(path), path) : null;
            return document?.RootElement is { ValueKind: JsonValueKind.Object } root
                && root.TryGetProperty("warnings", out _) && root.TryGetProperty("command", out JsonElement command)
                && command.ToString().StartsWith("fiducia ", StringComparison.Ordinal)
                ? new SummaryFile { Command = command.ToString(), Files = FilesOf(root), Warnings = [] }
                : null;
        }
        catch (FiduciaException)
        {
            return null;
        }
    }

    private static string[]? FilesOf(JsonElement root) =>
        root.TryGetProperty("files", out JsonElement files) && files.ValueKind == JsonValueKind.Array
            ? [.. files.EnumerateArray().Select(file => file.ToString())]
            : null;
}
