using Fiducia.Formats.Distortion;
using Fiducia.Geometry;
using Fiducia.Tools;

namespace Fiducia.Jobs.Tools;

/// <summary>The rooms in which designs are tried.</summary>
public sealed record EnvironmentOptions
{
    /// <summary>The paths of distortion models, an environment each.</summary>
    public IReadOnlyList<string> Models { get; init; } = [];

    /// <summary>Adds an environment with noise alone, as when there is no model.</summary>
    public bool Undistorted { get; init; }

    /// <summary>The environments, and the middle of the first model's volume.</summary>
    internal (TrackerEnvironment[] Environments, Vec3 Centre) Read(JobContext job)
    {
        List<TrackerEnvironment> rooms =
            [.. Models.Select(path => new TrackerEnvironment(NameOf(path), DistortionModelFile.Read(path)))];
        if (Models.Count == 0 || Undistorted)
        {
            rooms.Add(TrackerEnvironment.Undistorted);
        }

        foreach (TrackerEnvironment room in rooms.Where(room => room.Model?.Freedom == Freedom.Position))
        {
            job.Warn(
                $"The model '{room.Name}' distorts positions only, "
                + "so the errors of real sensors' axes are missing from these results.");
        }

        return (
            [.. rooms.Zip(DesignComparison.Distinct(rooms.Select(room => room.Name)), (room, name) => room with { Name = name })],
            rooms[0].Model?.Uncertainty.Box.BoxToTracker.Position ?? Vec3.Zero);
    }

    // Every fit writes model.json, so its folder says more than its name.
    private static string NameOf(string path) => Path.GetFileNameWithoutExtension(path) is var name && name != "model"
        ? name
        : new FileInfo(path).Directory!.Name;
}
