using System.Buffers;
using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Json;

/// <summary>
/// Writes an object by its public properties, in the form that <see cref="JsonFile"/> reads. An unknown number becomes null.
/// <see cref="JsonSerializer"/> would first generate code for each type, which takes longer than a small analysis.
/// </summary>
internal sealed class PlainJson
{
    private readonly ConcurrentDictionary<Type, Member[]> members = [];

    /// <summary>Turns a property's name into its key.</summary>
    public Func<string, string> Key { get; init; } = JsonNamingPolicy.CamelCase.ConvertName;

    public Func<double, double> Round { get; init; } = number => number;

    public JavaScriptEncoder Encoder { get; init; } = JavaScriptEncoder.UnsafeRelaxedJsonEscaping;

    public ReadOnlyMemory<byte> ToBytes(object? value)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(bytes, new JsonWriterOptions { Encoder = Encoder }))
        {
            Write(writer, value);
        }

        return bytes.WrittenMemory;
    }

    public string ToText(object? value) => Encoding.UTF8.GetString(ToBytes(value).Span);

    public JsonNode? ToNode(object? value) => JsonNode.Parse(ToBytes(value).Span);

    private void Write(Utf8JsonWriter writer, object? value)
    {
        switch (value)
        {
            case double number when double.IsFinite(number):
                writer.WriteNumberValue(Round(number));
                break;
            case float number when float.IsFinite(number):
                writer.WriteNumberValue(number);
                break;
            case null or double or float:
                writer.WriteNullValue();
                break;
            case int or long or short or byte or uint or ushort or sbyte:
                writer.WriteNumberValue(((IConvertible)value).ToInt64(null));
                break;
            case bool truth:
                writer.WriteBooleanValue(truth);
                break;
            case string or char:
                writer.WriteStringValue(value.ToString());
                break;
            case Enum word:
                writer.WriteStringValue(Spelling.Word(word));
                break;
            case byte[] bytes:
                writer.WriteBase64StringValue(bytes);
                break;
            case JsonNode node:
                node.WriteTo(writer);
                break;
            case JsonElement element:
                element.WriteTo(writer);
                break;
            case Vec3 vector:
                Write(writer, vector.ToArray());
                break;
            case Rotation turn:
                Write(writer, new[] { turn.W, turn.X, turn.Y, turn.Z });
                break;
            case Mat3 matrix:
                Write(writer, new object[] { matrix.Row0, matrix.Row1, matrix.Row2 });
                break;
            case Pose pose:
                Write(writer, new PoseConverter.Entry { Position = pose.Position, Quaternion = pose.Rotation });
                break;
            case IDictionary entries:
                writer.WriteStartObject();
                foreach (DictionaryEntry entry in entries)
                {
                    writer.WritePropertyName(entry.Key is Enum key ? Spelling.Word(key) : entry.Key.ToString()!);
                    Write(writer, entry.Value);
                }

                writer.WriteEndObject();
                break;
            case IEnumerable items:
                writer.WriteStartArray();
                foreach (object? item in items)
                {
                    Write(writer, item);
                }

                writer.WriteEndArray();
                break;
            default:
                WriteProperties(writer, value);
                break;
        }
    }

    private void WriteProperties(Utf8JsonWriter writer, object value)
    {
        writer.WriteStartObject();
        foreach (Member member in members.GetOrAdd(value.GetType(), static (type, json) => json.MembersOf(type), this))
        {
            if (member.Property.GetValue(value) is { } content)
            {
                writer.WritePropertyName(member.Key);
                Write(writer, content);
            }
        }

        writer.WriteEndObject();
    }

    private Member[] MembersOf(Type type) => type.Assembly == typeof(object).Assembly
        ? throw new InvalidOperationException($"{type} has no form in our JSON.")
        : Array.ConvertAll(type.GetProperties(BindingFlags.Public | BindingFlags.Instance), property => new Member(
            property.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name ?? Key(property.Name), property));

    private sealed record Member(string Key, PropertyInfo Property);
}
