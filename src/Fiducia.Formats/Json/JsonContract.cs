using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Fiducia.Formats.Json;

/// <summary>How our types stand in JSON, for reading, checking and schemas. A run that only writes never builds it.</summary>
internal static class JsonContract
{
    public static JsonSerializerOptions Options { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        PropertyNameCaseInsensitive = true,
        AllowTrailingCommas = true,
        ReadCommentHandling = JsonCommentHandling.Skip,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver(),
        Converters =
        {
            new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false),
            new Vec3Converter(), new RotationConverter(), new PoseConverter(), new Mat3Converter(),
        },
    };

    public static JsonSerializerOptions Reading { get; } = new(Options) { Converters = { new WholeNumberConverter() } };
}
