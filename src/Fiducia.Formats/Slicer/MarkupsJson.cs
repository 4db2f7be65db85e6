using System.Text.Json;
using System.Text.Json.Nodes;
using Fiducia.Formats.Json;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Slicer;

/// <summary>Slicer's .mrk.json. Points are RAS outside this class.</summary>
internal static class MarkupsJson
{
    // Slicer knows the format by this name; nothing fetches it.
    private const string Schema =
        "https://raw.githubusercontent.com/slicer/slicer/master/Modules/Loadable/Markups/Resources/Schema/markups-schema-v1.0.3.json#";

    /// <summary>In a file of several markups, they are the tools "1", "2" and so on.</summary>
    public static List<PoseReading> Read(Stream stream, string name)
    {
        using JsonDocument document = JsonFile.Parse(stream, name);
        if (Member(document.RootElement, "markups") is not { ValueKind: JsonValueKind.Array } markups)
        {
            throw new FiduciaException($"{name} is JSON, but has no \"markups\" as a Slicer point list has. Is it the right file?");
        }

        return [.. markups.EnumerateArray().SelectMany((markup, i) =>
            Points(markup, markups.GetArrayLength() > 1 ? FormattableString.Invariant($"{i + 1}") : "", name))];
    }

    public static void Write(string path, IEnumerable<(string Label, Vec3? Position)> points)
    {
        var controlPoints = points.Select(point => new
        {
            label = point.Label,
            position = Lps.Flip(point.Position ?? default).ToArray().Select(value => Math.Round(value, 6) + 0.0),
            positionStatus = point.Position is null ? "missing" : "defined",
        });
        File.WriteAllText(path, JsonFile.Format(new JsonObject
        {
            ["@schema"] = Schema,
            ["markups"] = JsonFile.ToNode(
                new[] { new { type = "Fiducial", coordinateSystem = "LPS", coordinateUnits = "mm", controlPoints } }),
        }));
    }

    private static IEnumerable<PoseReading> Points(JsonElement markup, string tool, string name)
    {
        bool isLps = Spelling.Key(Text(markup, "coordinateSystem") ?? "LPS") switch
        {
            "lps" => true,
            "ras" => false,
            _ => throw new FiduciaException($"{name}: \"coordinateSystem\" must be LPS or RAS."),
        };

        // The unit is its code, or the code with its scheme and meaning.
        JsonElement? units = Member(markup, "coordinateUnits");
        JsonElement? code = units is { ValueKind: JsonValueKind.Array } coded ? coded.EnumerateArray().FirstOrDefault() : units;
        double scale = code?.ToString() switch
        {
            null or "mm" => 1,
            "um" => 1e-3,
            _ => throw new FiduciaException($"{name}: \"coordinateUnits\" must be mm or um."),
        };
        JsonElement[] points = Member(markup, "controlPoints") is { ValueKind: JsonValueKind.Array } list
            ? [.. list.EnumerateArray()]
            : [];
        return points.Select((point, frame) =>
        {
            Vec3? position = Spelling.Key(Text(point, "positionStatus") ?? "defined") != "defined" ? null
                : scale * Position(point)
                    ?? throw new FiduciaException($"{name}: control point {frame + 1} needs a \"position\" of three numbers.");
            Pose? pose = position is { } known ? new Pose(isLps ? Lps.Flip(known) : known, default) : null;
            return new PoseReading(tool, frame, pose, Freedom.Position) { Label = Text(point, "label") ?? "" };
        });
    }

    private static Vec3? Position(JsonElement point)
    {
        double[] values = Member(point, "position") is { ValueKind: JsonValueKind.Array } list
            ? [.. list.EnumerateArray().Select(item => item.ValueKind == JsonValueKind.Number ? item.GetDouble() : double.NaN)]
            : [];
        return values.Length == 3 && !PoseNumbers.IsLost(values) ? Vec3.From(values) : null;
    }

    private static string? Text(JsonElement parent, string key) => Member(parent, key)?.ToString();

    private static JsonElement? Member(JsonElement parent, string key) =>
        parent.ValueKind != JsonValueKind.Object ? null : parent.EnumerateObject()
        .Where(member => member.Name.Equals(key, StringComparison.OrdinalIgnoreCase)
            && member.Value.ValueKind != JsonValueKind.Null)
        .Select(member => (JsonElement?)member.Value)
        .FirstOrDefault();
}
