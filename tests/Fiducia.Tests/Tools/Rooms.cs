using Fiducia.Distortion;
using Fiducia.Geometry;
using Fiducia.Simulation.Distortion;
using Fiducia.Tools;

namespace Fiducia.Tests.Tools;

internal static class Rooms
{
    /// <summary>A model of the tracker phantom near metal, fitted once.</summary>
    public static TrackerEnvironment Metal { get; } = new(
        "metal",
        DistortionModel.Fit(
            new TrackerPhantom(seed: 2, noise: 0).Freehand(1500),
            Freedom.Axis,
            new() { Kind = DistortionModelKind.Smooth, Order = 6 }).Model);
}
