namespace Fiducia.Formats.Json;

/// <summary>
/// Marks the type of a whole JSON file, whose schema is schemas/NAME.schema.json. The type has no version property.
/// </summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class JsonFileAttribute(string name) : Attribute
{
    public string Name => name;

    /// <summary>The version that is written, and the newest that is read.</summary>
    public int Version { get; init; } = 1;
}
