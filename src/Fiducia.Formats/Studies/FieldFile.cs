using Fiducia.Catheters;
using Fiducia.Formats.Json;

namespace Fiducia.Formats.Studies;

/// <summary>Reads and writes field.json, a learned field with its covariance.</summary>
public static class FieldFile
{
    /// <summary>Reads a saved field.</summary>
    /// <exception cref="FiduciaException">The file is missing or damaged.</exception>
    public static LearnedField Read(string path) => JsonFile.Read<FieldJson>(path).ToField(path);

    /// <summary>Saves a field, to the last digit.</summary>
    public static void Write(string path, LearnedField field) => JsonFile.Write(path, FieldJson.From(field));
}
