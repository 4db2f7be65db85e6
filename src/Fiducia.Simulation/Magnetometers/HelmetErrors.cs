using Fiducia.Geometry;
using Fiducia.Magnetometers;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Magnetometers;

/// <summary>
/// The errors of located sensors against a phantom's truth, after the best rigid alignment if it has no external sources.
/// </summary>
/// <param name="Millimetres">Root mean square.</param>
/// <param name="Degrees">Root mean square; of the axis alone, for sensors with one.</param>
/// <param name="GainPercent">Root mean square.</param>
/// <param name="ExpectedMillimetres">The root mean square that the covariances expect.</param>
/// <param name="PositionChiSquare">The mean squared Mahalanobis distance: 3 when the covariances are right.</param>
/// <param name="TurnRatio">The mean squared angle over its expected value: 1 when the covariances are right.</param>
internal sealed record HelmetErrors(
    double Millimetres, double Degrees, double GainPercent, double ExpectedMillimetres, double PositionChiSquare, double TurnRatio)
{
    public static HelmetErrors Of(HelmetPhantom phantom, IReadOnlyList<SensorEstimate> sensors, double time = 0)
    {
        int[] located = [.. Enumerable.Range(0, sensors.Count).Where(i => sensors[i].SensorToHelmet is not null)];
        UncertainPose[] found = Array.ConvertAll(located, i => sensors[i].SensorToHelmet!.Value);
        Pose[] truth = Array.ConvertAll(located, i => phantom.PoseAt(i, time));
        Pose alignment = phantom.Setup.Sources.Any(source => source.SourceToHelmet is not null)
            ? Pose.Identity
            : RigidFit.Points([.. truth.Select(pose => pose.Position)], [.. found.Select(pose => pose.Pose.Position)]);
        bool rolls = phantom.Setup.Sensors[0].Axes.Count == 1;
        var errors = found.Zip(truth.Select(pose => alignment * pose), (estimate, pose) => (
            Estimate: estimate,
            Shift: estimate.Pose.Position - pose.Position,
            Angle: rolls
                ? estimate.Pose.Rotation.AxisZ.AngleTo(pose.Rotation.AxisZ)
                : estimate.Pose.Rotation.AngleTo(pose.Rotation))).ToList();
        return new HelmetErrors(
            Statistics.Rms(errors.Select(error => error.Shift.Length)),
            double.RadiansToDegrees(Statistics.Rms(errors.Select(error => error.Angle))),
            100 * Statistics.Rms(located.SelectMany(i => sensors[i].Gains.Zip(phantom.GainsOf(i), (a, b) => a - b)).OfType<double>()),
            Math.Sqrt(found.Average(pose => pose.PositionCovariance.Trace)),
            errors.Average(error => error.Estimate.PositionCovariance.MahalanobisSquared(error.Shift)),
            errors.Average(error => error.Angle * error.Angle / error.Estimate.RotationCovariance.Trace));
    }
}
