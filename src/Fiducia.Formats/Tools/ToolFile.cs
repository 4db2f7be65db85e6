using System.Text;
using Fiducia.Formats.Json;
using Fiducia.Formats.Text;
using Fiducia.Tools;

namespace Fiducia.Formats.Tools;

/// <summary>Reads tool definitions, as JSON or in the text format of Fischer's thesis, and writes them as JSON.</summary>
public static class ToolFile
{
    /// <summary>The largest optical systems track 512 markers in all.</summary>
    internal const int MostSensors = 1000;

    private const int MostListed = 1000;

    /// <summary>Reads one tool. The format is told from the content.</summary>
    /// <exception cref="FiduciaException">The file cannot be read, or defines no usable tool.</exception>
    public static ToolDefinition Read(string path) => Read(InputFile.Open(path), path);

    /// <summary>Writes a tool as JSON.</summary>
    public static void Write(string path, ToolDefinition tool) => JsonFile.Write(path, ToolJson.From(tool.Validated()));

    internal static ToolDefinition Read(Stream stream, string name) => Parse(Text(stream, name), name);

    /// <summary>One tool, or all those that a list such as Fischer's ToolConfig.txt names.</summary>
    internal static IEnumerable<ToolDefinition> ReadAll(string path)
    {
        string text = Text(InputFile.Open(path), path);
        return Listed(text, path)?.Select(entry => Read(JsonFile.Resolve(path, entry))) ?? [Parse(text, path)];
    }

    // A count, then lines that end in letters, as file names do and rows of numbers do not.
    private static string[]? Listed(string text, string name)
    {
        string[] lines =
            text.Split(['\r', '\n'], MostListed + 2, StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        if (lines.Length < 2 || CountedPoses.Count(lines[0]) is not { } count || !lines[1..].All(line => char.IsLetter(line[^1])))
        {
            return null;
        }

        string doubt = $"{name} promises {count} tool files and lists {lines.Length - 1}.";
        if (lines.Length - 1 > MostListed || count != lines.Length - 1 && InputFile.Warn is null)
        {
            throw new FiduciaException($"{doubt} The limit is {MostListed}.");
        }

        if (count != lines.Length - 1)
        {
            InputFile.Warn?.Invoke($"{doubt} Those are read.");
        }

        return lines[1..];
    }

    private static string Text(Stream stream, string name)
    {
        using PeekedStream bytes = InputFile.Unpack(stream, name);
        return bytes.Head.StartsWith("NDI\0"u8)
            ? throw new FiduciaException(
                $"{name} is a binary NDI tool file. Copy its sensors' places from NDI 6D Architect into a JSON tool file.")
            : TextFile.ReadAllText(bytes, name).TrimStart('\uFEFF');
    }

    private static ToolDefinition Parse(string text, string name)
    {
        if (Listed(text, name) is not null)
        {
            throw new FiduciaException($"{name} is a list of tools, but one tool is needed here. Name one of its files.");
        }

        var content = new MemoryStream(Encoding.UTF8.GetBytes(text));
        ToolJson file =
            text.AsSpan().TrimStart() is ['{' or '[' or '/', ..] ? JsonFile.Read<ToolJson>(content, name) : FromRows(content, name);
        try
        {
            return file.Sensors.Count <= MostSensors
                ? file.ToTool(Path.GetFileNameWithoutExtension(name)).Validated()
                : throw new FiduciaException($"There are {file.Sensors.Count} sensors, and the limit is {MostSensors}.");
        }
        catch (FiduciaException error)
        {
            throw new FiduciaException($"{name}: {error.Message}", error);
        }
    }

    private static ToolJson FromRows(Stream content, string name) => new()
    {
        Sensors =
        [
            .. CountedPoses.Read(content, name, "sensors", rowsEach: 1, MostSensors).Select(row =>
                new ToolJson.SensorEntry
                {
                    Name = row.Label,
                    Dof = 5,
                    Position = row.Pose.Position,
                    Quaternion = row.Pose.Rotation,
                }),
        ],
    };
}
