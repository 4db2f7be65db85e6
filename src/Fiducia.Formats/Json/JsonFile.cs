using System.Reflection;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Fiducia.Formats.Text;

namespace Fiducia.Formats.Json;

/// <summary>
/// Reads and writes our JSON files. Reading forgives encodings, letter case, comments and trailing commas, and no more.
/// </summary>
internal static class JsonFile
{
    public const int MaxDepth = 32;

    private static PlainJson Writing { get; } = new();

    // A key written by hand, such as noise_pT, stays.
    private static PlainJson Figures { get; } =
        new() { Key = name => char.IsUpper(name[0]) ? JsonNamingPolicy.SnakeCaseLower.ConvertName(name) : name };

    public static T Read<T>(string path) => Read<T>(InputFile.Open(path), path);

    /// <summary>Reads a stream and closes it. The name is for messages.</summary>
    public static T Read<T>(Stream stream, string name)
    {
        using JsonDocument document = Parse(stream, name);
        var kind = typeof(T).GetCustomAttribute<JsonFileAttribute>()
            ?? throw new InvalidOperationException($"{typeof(T)} needs [JsonFile].");
        try
        {
            new JsonCheck(name).CheckFile(document.RootElement, typeof(T), kind);
            return document.Deserialize<T>(JsonContract.Reading)!;
        }
        catch (JsonException error)
        {
            throw new FiduciaException($"{name}, at {error.Path?.TrimStart('$', '.')}: {WithoutPosition(error)}", error);
        }
    }

    /// <summary>Parses JSON of any shape, for other programs' formats, and closes the stream.</summary>
    public static JsonDocument Parse(Stream stream, string name)
    {
        string text = TextFile.ReadAllText(stream, name).Trim('\uFEFF', '\u001A');
        var lenient = new JsonDocumentOptions
        {
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
            MaxDepth = MaxDepth,
        };
        try
        {
            var document = JsonDocument.Parse(text, lenient);
            RequireWholeCharacters(document.RootElement);
            return document;
        }
        catch (JsonException error)
        {
            throw new FiduciaException(string.IsNullOrWhiteSpace(text)
                ? $"{name} is empty."
                : $"{name}, line {error.LineNumber + 1}, "
                    + $"column {error.BytePositionInLine + 1}: not valid JSON. {Diagnose(text, error)}", error);
        }
        catch (InvalidOperationException error)
        {
            throw new FiduciaException($"{name} has a \\u escape that is half a character. Write the character itself.", error);
        }
    }

    /// <summary>Writes the value's keys after "version". Null is left out, and NaN becomes null.</summary>
    public static void Write(string path, object value) => File.WriteAllText(path, ToText(value));

    public static string ToText(object value)
    {
        JsonObject content = ToNode(value)!.AsObject();
        content.Remove("version");
        content.Insert(0, "version", ToNode(value.GetType().GetCustomAttribute<JsonFileAttribute>()?.Version ?? 1));
        return Format(content);
    }

    public static JsonNode? ToNode(object? value) => Writing.ToNode(value);

    /// <summary>For a summary, whose keys are snake_case like a table's columns.</summary>
    public static JsonObject ToFigures(object value) => Figures.ToNode(value)!.AsObject();

    /// <summary>Indented, but with each vector and each small object on one line.</summary>
    public static string Format(JsonNode node) => Append(new StringBuilder(), node, "\n").Append('\n').ToString();

    /// <summary>A path that a JSON file gives, which is relative to that file and may have been typed on Windows.</summary>
    public static string Resolve(string jsonPath, string path) => string.IsNullOrWhiteSpace(path) || path.Contains('\0')
        ? throw new FiduciaException($"{jsonPath} gives {Spelling.Quote(path)} where it needs the name of a file.")
        : Path.Combine(Path.GetDirectoryName(jsonPath) ?? "", path.Replace('\\', '/'));

    private static StringBuilder Append(StringBuilder text, JsonNode? node, string newLine)
    {
        if (node is null or JsonValue)
        {
            return text.Append(Writing.ToText(node));
        }

        var keys = node as JsonObject;
        int count = keys?.Count ?? node.AsArray().Count;
        bool oneLine = IsFlat(node) || keys is { Count: <= 4, Parent: not null } && keys.All(member => IsFlat(member.Value));
        text.Append(keys is null ? '[' : '{');
        for (int i = 0; i < count; i++)
        {
            text.Append(i > 0 ? "," : "").Append(!oneLine ? newLine + "  " : i > 0 ? " " : "");
            Append(keys is null ? text : text.Append(Writing.ToText(keys.GetAt(i).Key)).Append(": "), node[i], newLine + "  ");
        }

        return text.Append(oneLine ? "" : newLine).Append(keys is null ? ']' : '}');
    }

    private static bool IsFlat(JsonNode? node) =>
        node is null or JsonValue || node is JsonArray items && items.All(item => item is null or JsonValue);

    /// <summary>A lone surrogate parses, and then throws when it is read: this meets that error in one place.</summary>
    private static void RequireWholeCharacters(JsonElement element)
    {
        switch (element.ValueKind)
        {
            case JsonValueKind.String:
                _ = element.GetString();
                break;
            case JsonValueKind.Array:
                foreach (JsonElement item in element.EnumerateArray())
                {
                    RequireWholeCharacters(item);
                }

                break;
            case JsonValueKind.Object:
                foreach (JsonProperty member in element.EnumerateObject())
                {
                    _ = member.Name;
                    RequireWholeCharacters(member.Value);
                }

                break;
        }
    }

    private static string Diagnose(string text, JsonException error) =>
        text.TrimStart() is not ['{' or '[' or '/', ..] ? "A JSON file starts with {. Is it the right file?"
        : text.Count(c => c is '{' or '[') > text.Count(c => c is '}' or ']')
            ? "A bracket is never closed: the file may be cut short."
        : HasCurlyQuoteAt(text, error) ? "Use straight quotation marks, not curly ones."
        : error.Message.Contains("escap", StringComparison.Ordinal) ? "Write paths with / or \\\\, and keep each text on one line."
        : WithoutPosition(error);

    // Within a text, curly marks are no fault. One that should have closed a text shows only at the line's end or the next mark.
    private static bool HasCurlyQuoteAt(string text, JsonException error) =>
        text.Split('\n').ElementAtOrDefault((int)(error.LineNumber ?? 0)) is { } line && line.AsSpan().ContainsAny('“', '”');

    private static string WithoutPosition(JsonException error) =>
        error.Message.Split([" Path: ", " LineNumber: "], StringSplitOptions.None)[0];
}
