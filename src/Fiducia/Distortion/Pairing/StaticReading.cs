using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>Repeated readings of a sensor at rest.</summary>
/// <param name="Mean">Their mean.</param>
/// <param name="Count">How many there were.</param>
/// <param name="Jitter">Their RMS distance and angle from the mean, with Bessel's correction; zero for one reading.</param>
internal readonly record struct StaticReading(Pose Mean, int Count, ErrorSize Jitter)
{
    public static StaticReading Of(IReadOnlyList<Pose> readings, Freedom freedom)
    {
        if (readings.Count == 1)
        {
            return new StaticReading(readings[0], 1, default);
        }

        Rotation rotation = freedom == Freedom.Full
            ? RigidFit.BestRotation(readings.Aggregate(default(Mat3), (sum, pose) => sum + pose.Rotation.ToMatrix()))
            : Rotation.Between(
                readings[0].Rotation.AxisZ, Vec3.Mean([.. readings.Select(pose => pose.Rotation.AxisZ)])) * readings[0].Rotation;
        var mean = new Pose(Vec3.Mean([.. readings.Select(pose => pose.Position)]), rotation);
        double bessel = Math.Sqrt(readings.Count / (readings.Count - 1.0));
        PoseError[] deviations = [.. readings.Select(pose => bessel * PoseError.Between(pose, mean, freedom))];
        return new StaticReading(mean, readings.Count, ErrorSize.Of(deviations, Enumerable.Range(0, readings.Count)));
    }
}
