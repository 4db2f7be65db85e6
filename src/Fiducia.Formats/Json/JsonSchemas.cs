using System.ComponentModel;
using System.Reflection;
using System.Text.Json.Nodes;
using System.Text.Json.Schema;
using System.Text.Json.Serialization.Metadata;

namespace Fiducia.Formats.Json;

/// <summary>Derives each file's published JSON Schema from its type, so that the two cannot differ.</summary>
internal static class JsonSchemas
{
    private static readonly JsonSchemaExporterOptions Exporting = new()
    {
        TreatNullObliviousAsNonNullable = true,
        TransformSchemaNode = Complete,
    };

    public static string For(Type fileType)
    {
        JsonFileAttribute kind = fileType.GetCustomAttribute<JsonFileAttribute>()!;
        JsonObject schema = Export(fileType);
        schema.Insert(0, "$schema", "https://json-schema.org/draft/2020-12/schema");
        schema.Insert(1, "title", $"Fiducia {kind.Name} file");
        JsonObject keys = (schema["properties"] ??= new JsonObject()).AsObject();
        keys.Insert(0, "version", new JsonObject { ["type"] = "integer", ["minimum"] = 1, ["maximum"] = kind.Version });
        keys.Insert(1, "$schema", new JsonObject { ["type"] = "string" });
        return JsonFile.Format(schema);
    }

    private static JsonObject Export(Type type) => JsonContract.Options.GetJsonSchemaAsNode(type, Exporting).AsObject();

    private static JsonObject Complete(JsonSchemaExporterContext context, JsonNode node)
    {
        Type? underlying = Nullable.GetUnderlyingType(context.TypeInfo.Type);
        JsonTypeInfo info = JsonContract.Options.GetTypeInfo(underlying ?? context.TypeInfo.Type);
        JsonObject schema = node as JsonObject ?? [];
        if (info.Converter is IShapedConverter shaped)
        {
            schema = Export(shaped.Shape);
            if (shaped.Count is { } count)
            {
                (schema["minItems"], schema["maxItems"]) = (count, count);
            }
        }
        else if (schema.ContainsKey("properties"))
        {
            schema["additionalProperties"] = info.Properties.Any(property => property.IsExtensionData);
        }
        else if (info.ElementType is { } element && !schema.ContainsKey("$ref"))
        {
            // The exporter leaves out elements that have a converter.
            string keyword = info.Kind == JsonTypeInfoKind.Dictionary ? "additionalProperties" : "items";
            if (!schema.ContainsKey(keyword))
            {
                schema[keyword] = Export(element);
            }
        }

        ICustomAttributeProvider source = context.PropertyInfo?.AttributeProvider ?? info.Type;
        if (source.GetCustomAttributes(typeof(DescriptionAttribute), inherit: false) is [DescriptionAttribute about])
        {
            schema.Remove("description");
            schema.Insert(0, "description", about.Description);
        }

        return schema;
    }
}
