using Fiducia.Geometry;
using Fiducia.Tools;

namespace Fiducia.Jobs.Tools;

internal static class ToolUnits
{
    /// <summary>No place lies this many mm from its origin along an axis.</summary>
    public const double LongestLength = 1e5;

    public static double? Degrees(double? radians) => radians * (180 / Math.PI);

    /// <summary>The angles are about x, then y, then z.</summary>
    public static Pose PoseOf(Vec3 place, Vec3 angles)
    {
        Require.That(place.ToArray().All(part => Math.Abs(part) < LongestLength) && angles.IsFinite,
            $"Each coordinate must be under {LongestLength:0} mm in size, and each angle a number.");
        return new Pose(place, PoseRange.FromAngles(angles));
    }
}
