using Fiducia.Distortion;
using Fiducia.Formats.Distortion;
using Fiducia.Formats.Tools;
using Fiducia.Geometry;
using Fiducia.Simulation.Distortion;
using Fiducia.Tools;

namespace Fiducia.Benchmarks.Tools;

/// <summary>
/// The example tools and the simulated rooms that the tool benchmarks share. They run from the repository's root.
/// </summary>
internal static class ToolBench
{
    public static ToolDefinition Example(string name) => ToolFile.Read(Path.Combine("examples", "tools", name));

    public static TrackerEnvironment Phantom(string name, double metal) =>
        new(name, DistortionModel.Fit(new TrackerPhantom(seed: 1, metal: metal).Freehand(3000), Freedom.Axis).Model);

    public static TrackerEnvironment FromFile(string path) =>
        new(new FileInfo(path).Directory!.Name, DistortionModelFile.Read(path));

    public static Vec3 All(double value) => new(value, value, value);
}
