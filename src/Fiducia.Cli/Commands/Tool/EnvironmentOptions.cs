using System.CommandLine;
using Fiducia.Formats.Distortion;
using Fiducia.Geometry;
using Fiducia.Tools;

namespace Fiducia.Cli.Commands.Tool;

/// <summary>The options that choose the rooms in which designs are tried.</summary>
internal sealed class EnvironmentOptions
{
    private readonly Option<string[]> models =
        ToolOptions.Files("--model", "An environment: a model.json from 'fiducia tracker fit'.");
    private readonly Option<bool> undistorted =
        CommandOptions.Flag("--undistorted", "Adds an environment with noise alone, as when no model is given.");

    public Option[] All => [models, undistorted];

    /// <summary>The environments, and the middle of the first model's volume.</summary>
    public (TrackerEnvironment[] Environments, Vec3 Centre) Read(Job job)
    {
        string[] paths = job.Get(models);
        List<TrackerEnvironment> rooms = [.. paths.Select(path => new TrackerEnvironment(NameOf(path), DistortionModelFile.Read(path)))];
        if (paths.Length == 0 || job.Get(undistorted))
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
