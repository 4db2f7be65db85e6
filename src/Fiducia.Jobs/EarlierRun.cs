using System.Text.Json;
using Fiducia.Formats.Json;
using Fiducia.Formats.Text;

namespace Fiducia.Jobs;

/// <summary>
/// What a folder's summary.json says was written there. Every rerun asks, so this does without the slower serializer.
/// </summary>
internal sealed record EarlierRun(string Command, string[] Files)
{
    /// <summary>Null unless the file is a summary of ours.</summary>
    public static EarlierRun? Of(string summary)
    {
        try
        {
            using JsonDocument? document = File.Exists(summary) ? JsonFile.Parse(InputFile.Open(summary), summary) : null;
            return document?.RootElement is { ValueKind: JsonValueKind.Object } root && root.TryGetProperty("warnings", out _)
                && root.TryGetProperty("command", out JsonElement command)
                && command.ToString().StartsWith("fiducia ", StringComparison.Ordinal)
                ? new(command.ToString(), FilesOf(root))
                : null;
        }
        catch (FiduciaException)
        {
            return null;
        }
    }

    private static string[] FilesOf(JsonElement root) =>
        root.TryGetProperty("files", out JsonElement files) && files.ValueKind == JsonValueKind.Array
            ? [.. files.EnumerateArray().Select(file => file.ToString())]
            : [];
}
