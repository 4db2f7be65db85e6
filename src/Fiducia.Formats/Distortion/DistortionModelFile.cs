using Fiducia.Distortion;
using Fiducia.Formats.Json;
using Fiducia.Formats.Text;

namespace Fiducia.Formats.Distortion;

/// <summary>Reads and writes the <c>model.json</c> of <c>fiducia tracker fit</c>.</summary>
public static class DistortionModelFile
{
    /// <summary>Reads a model.</summary>
    /// <exception cref="FiduciaException">The file is missing, or is not a model.</exception>
    public static DistortionModel Read(string path) => Read(InputFile.Open(path), path);

    /// <summary>Writes a model, replacing any file of that name.</summary>
    public static void Write(string path, DistortionModel model) => JsonFile.Write(path, StoredModel.From(model));

    internal static DistortionModel Read(Stream stream, string name)
    {
        StoredModel stored = JsonFile.Read<StoredModel>(stream, name);
        return (stored.Fault() ?? stored.Uncertainty.Fault()) is { } key
            ? throw new FiduciaException($"{name}: \"{key}\" is out of range or has the wrong length. Fit the model again.")
            : stored.ToModel();
    }
}
