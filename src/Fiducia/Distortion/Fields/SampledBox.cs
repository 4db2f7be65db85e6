using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>The box round the samples, in which polynomials and grids have coordinates from −1 to 1.</summary>
internal sealed record SampledBox(Pose BoxToTracker, Vec3 HalfSize)
{
    // Of the diagonal, so that a noisy reading at the edge of the samples still counts as inside.
    private const double MarginShare = 0.015;

    // A tilted box must be this much smaller to be worth it: a cube's principal axes point anywhere.
    private const double TiltedVolumeShare = 0.7;

    private readonly Pose trackerToBox = BoxToTracker.Inverse();

    public double Diagonal => 2 * HalfSize.Length;

    private double Volume => 8 * HalfSize.X * HalfSize.Y * HalfSize.Z;

    /// <summary>Along the tracker's axes, or along the points' principal axes when they lie in a tilted slab.</summary>
    public static SampledBox Around(IReadOnlyCollection<Vec3> points)
    {
        Vec3 mean = Vec3.Mean(points);
        Mat3 scatter = points.Aggregate(default(Mat3), (sum, point) => sum + Mat3.Outer(point - mean, point - mean));
        SampledBox upright = Along(Rotation.Identity, points);
        SampledBox tilted = Along(Rotation.FromMatrix(PrincipalAxes.Of(scatter).Axes.Transposed()), points);
        return tilted.Volume < TiltedVolumeShare * upright.Volume ? tilted : upright;
    }

    /// <summary>The coordinates of the nearest point of the box: no polynomial is ever evaluated beyond it.</summary>
    public Vec3 Coordinates(Vec3 position)
    {
        Vec3 local = trackerToBox * position;
        return new Vec3(
            Math.Clamp(local.X / HalfSize.X, -1, 1), Math.Clamp(local.Y / HalfSize.Y, -1, 1),
                Math.Clamp(local.Z / HalfSize.Z, -1, 1));
    }

    public Vec3 PositionAt(Vec3 coordinates) =>
        BoxToTracker * new Vec3(coordinates.X * HalfSize.X, coordinates.Y * HalfSize.Y, coordinates.Z * HalfSize.Z);

    private static SampledBox Along(Rotation axes, IEnumerable<Vec3> points)
    {
        Vec3[] local = [.. points.Select(point => axes.Inverse() * point)];
        var low = new Vec3(local.Min(p => p.X), local.Min(p => p.Y), local.Min(p => p.Z));
        var high = new Vec3(local.Max(p => p.X), local.Max(p => p.Y), local.Max(p => p.Z));
        double margin = MarginShare * low.DistanceTo(high);
        return new SampledBox(new Pose(axes * ((low + high) / 2), axes), (high - low) / 2 + new Vec3(margin, margin, margin));
    }
}
