using Fiducia.Geometry;

namespace Fiducia.Formats.Slicer;

/// <summary>Slicer shows RAS coordinates and saves LPS. We hold what it shows, which is also what a tracker sends it.</summary>
internal static class Lps
{
    /// <summary>From RAS to LPS, or back.</summary>
    public static Vec3 Flip(Vec3 point) => new(-point.X, -point.Y, point.Z);

    public static Pose Flip(in Pose pose) => new(
        Flip(pose.Position), Rotation.FromQuaternion(pose.Rotation.W, -pose.Rotation.X, -pose.Rotation.Y, pose.Rotation.Z));
}
