using Fiducia.Geometry;

namespace Fiducia.Tools;

/// <summary>What a tracker reads for a sensor's true pose. False where that is not known.</summary>
internal delegate bool SensorReader(in Pose truth, out Pose reading);

/// <summary>A room, as far as a tracker is concerned: the systematic part of its errors.</summary>
internal sealed record TrackerEnvironment(string Name, SensorReader TryRead)
{
    public static TrackerEnvironment Undistorted { get; } = new("undistorted", (in truth, out reading) =>
    {
        reading = truth;
        return true;
    });
}
