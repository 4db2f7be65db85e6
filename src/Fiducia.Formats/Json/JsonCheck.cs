using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Fiducia.Formats.Text;

namespace Fiducia.Formats.Json;

/// <summary>Compares JSON with the type that will hold it, and names the first difference in the user's terms.</summary>
internal sealed class JsonCheck(string file)
{
    private static readonly string[] FileKeys = ["version", "$schema"];

    public void CheckFile(JsonElement root, Type type, JsonFileAttribute kind)
    {
        Expect(root.ValueKind == JsonValueKind.Object, root, "", $"a {kind.Name} file, which starts with {{");
        foreach (JsonProperty member in root.EnumerateObject().Where(member => Same(member.Name, "version")))
        {
            double version = member.Value.ValueKind == JsonValueKind.Number ? member.Value.GetDouble() : 0;
            Expect(version >= 1 && double.IsInteger(version), member.Value, "version", "a whole number from 1, with no quotes");
            if (version > kind.Version)
            {
                throw Error("", $"it has version {member.Value}, "
                    + $"but this Fiducia reads {kind.Name} files up to version {kind.Version}. Update Fiducia.");
            }
        }

        Check(root, type, "");
    }

    private static bool Same(string a, string b) => a.Equals(b, StringComparison.OrdinalIgnoreCase);

    private static string Join(string path, string key) => path == "" ? key : $"{path}.{key}";

    private void Check(JsonElement value, Type type, string path)
    {
        if (Nullable.GetUnderlyingType(type) is { } underlying)
        {
            if (value.ValueKind != JsonValueKind.Null)
            {
                Check(value, underlying, path);
            }

            return;
        }

        JsonTypeInfo info = JsonContract.Options.GetTypeInfo(type);
        switch (info.Kind)
        {
            case JsonTypeInfoKind.Enumerable:
                Expect(value.ValueKind == JsonValueKind.Array, value, path, "a list in [ ]");
                foreach ((int index, JsonElement item) in value.EnumerateArray().Index())
                {
                    Check(item, info.ElementType!, $"{path}[{index}]");
                }

                break;
            case JsonTypeInfoKind.Dictionary:
                foreach (JsonProperty member in Members(value, path, StringComparer.Ordinal))
                {
                    Check(member.Value, info.ElementType!, Join(path, member.Name));
                }

                break;
            case JsonTypeInfoKind.Object:
                CheckObject(value, info, path);
                break;
            case JsonTypeInfoKind.None when info.Converter is IShapedConverter shaped:
                Check(value, shaped.Shape, path);
                break;
            default:
                CheckValue(value, type, path);
                break;
        }
    }

    private void CheckObject(JsonElement value, JsonTypeInfo info, string path)
    {
        List<JsonProperty> members = Members(value, path, StringComparer.OrdinalIgnoreCase);
        List<JsonPropertyInfo> known =
            [.. info.Properties.Where(property => !property.IsExtensionData && property.Get is not null)];
        bool open = info.PolymorphismOptions is not null || info.Properties.Any(property => property.IsExtensionData);
        foreach (JsonProperty member in members)
        {
            if (known.Find(property => Same(property.Name, member.Name)) is { } property)
            {
                if (property.CustomConverter is null && !(member.Value.ValueKind == JsonValueKind.Null && property.IsSetNullable))
                {
                    Check(member.Value, property.PropertyType, Join(path, property.Name));
                }
            }
            else if (!open && !(path == "" && FileKeys.Any(key => Same(key, member.Name))))
            {
                throw UnknownKey(member.Name, [.. known.Select(other => other.Name), .. path == "" ? FileKeys[..1] : []], path);
            }
        }

        if (known.Find(property => property.IsRequired && !members.Exists(member => Same(member.Name, property.Name))) is { } absent)
        {
            throw Error(path, $"the key '{absent.Name}' is missing.");
        }
    }

    private void CheckValue(JsonElement value, Type type, string path)
    {
        bool number = value.ValueKind == JsonValueKind.Number, text = value.ValueKind == JsonValueKind.String;
        if (type.IsEnum)
        {
            string[] words = [.. Enum.GetValues(type).Cast<Enum>().Select(Spelling.Word)];
            Expect(text && words.Any(word => Same(word, value.GetString()!)), value, path, $"one of {Spelling.List(words)}");
        }
        else if (type == typeof(double) || type == typeof(float))
        {
            Expect(
                number && double.IsFinite(value.GetDouble()), value, path, "a finite number, with a decimal point and no quotes");
        }
        else if (type == typeof(int))
        {
            Expect(number && value.GetDouble() == (int)value.GetDouble(), value, path, "a whole number, with no quotes");
        }
        else
        {
            Expect(type != typeof(string) || text, value, path, "text in quotes");
            Expect(
                type != typeof(bool) || value.ValueKind is JsonValueKind.True or JsonValueKind.False, value, path, "true or false");
        }
    }

    private List<JsonProperty> Members(JsonElement value, string path, StringComparer comparer)
    {
        Expect(value.ValueKind == JsonValueKind.Object, value, path, "keys and values in { }");
        var seen = new HashSet<string>(comparer);
        return [.. value.EnumerateObject().Select(member =>
            seen.Add(member.Name)
                ? member
                : throw Error(path, $"the key {Spelling.Quote(member.Name)} is given twice. Keep one."))];
    }

    private FiduciaException UnknownKey(string key, string[] known, string path)
    {
        string? otherUnit = known.FirstOrDefault(name => Units.Factor(key, name) is not (null or 1));
        string? nearest = Spelling.Nearest(key, known)
            ?? known.FirstOrDefault(name => Units.Split(name).Stem == Units.Split(key).Stem);
        return Error(path, otherUnit is not null
            ? $"{Spelling.Quote(key)} has the wrong unit. Convert the value and call it '{otherUnit}'."
            : nearest is not null ? $"the key {Spelling.Quote(key)} is unknown. Did you mean '{nearest}'?"
            : $"the key {Spelling.Quote(key)} is unknown. The keys here are {Spelling.List(known)}.");
    }

    private void Expect(bool holds, JsonElement value, string path, string expected)
    {
        if (!holds)
        {
            throw Error(path, $"expected {expected}, but found {Spelling.Quote(value.GetRawText().ReplaceLineEndings(""))}.");
        }
    }

    private FiduciaException Error(string path, string message) =>
        new(path == "" ? $"{file}: {message}" : $"{file}, at {path}: {message}");
}
