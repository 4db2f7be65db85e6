using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>The mean squared error of one quantity through the box.</summary>
/// <param name="Sampled">In the directions of the samples.</param>
/// <param name="Unsampled">At <see cref="UncertaintyMap.UnsampledGap"/> from them.</param>
/// <param name="Raw">With no correction.</param>
internal sealed record VarianceMaps(BoxGrid Sampled, BoxGrid Unsampled, BoxGrid Raw);

/// <summary>
/// How far a corrected pose can be trusted. The variances are those of errors seen in cross-validation, not those that the
/// model expects of itself, so they hold noise, estimation error and whatever the model cannot express.
/// </summary>
internal sealed record UncertaintyMap
{
    /// <summary>A direction up to this far, 25°, beyond the samples still counts as covered.</summary>
    public const double DirectionReach = 0.436;

    // The mismatch of an inversion above which the reading counts as unexplained.
    private const double ExplainedMm = 100 * FieldInversion.ToleranceMm;

    // Beyond the samples, the error is taken to change by its own size in this share of the box's diagonal.
    private const double DoublingShare = 0.1;

    // Far from every sampled direction, the error stops growing with the gap.
    private const double MaxGapRatio = 2;

    public required SampledBox Box { get; init; }

    /// <summary>The distance to the nearest sampled place, in mm.</summary>
    public required BoxGrid PlaceGap { get; init; }

    /// <summary>A place up to this far from a sampled one counts as covered.</summary>
    public required double PlaceReach { get; init; }

    public required SampledDirections Directions { get; init; }

    /// <summary>The gap in direction, in radians, for which <see cref="VarianceMaps.Unsampled"/> holds.</summary>
    public required double UnsampledGap { get; init; }

    public required VarianceMaps Shift { get; init; }

    public required VarianceMaps Turn { get; init; }

    /// <summary>The position covariance divided by its trace.</summary>
    public required Mat3 Shape { get; init; }

    public CorrectedPose Judge(in Pose pose, Freedom freedom, double unexplainedMm)
    {
        Vec3 coordinates = Box.Coordinates(pose.Position);
        double beyond = Box.PositionAt(coordinates).DistanceTo(pose.Position) + Math.Max(0, PlaceGap.At(coordinates) - PlaceReach);
        double gap = Directions.Gap(pose.Rotation, freedom);
        CorrectionStatus status = !(beyond < ExplainedMm) ? CorrectionStatus.OutsideRegion
            : gap > DirectionReach ? CorrectionStatus.OutsideDirections
            : unexplainedMm > ExplainedMm ? CorrectionStatus.Ambiguous
            : CorrectionStatus.Ok;

        // The variance rises as the gap squared at first and levels off later; in between it is close to linear.
        double unsampledShare = Math.Min(gap / UnsampledGap, MaxGapRatio);
        double rawShare = Square(beyond / (DoublingShare * Box.Diagonal)) + (unexplainedMm > ExplainedMm ? 1 : 0);
        Mat3 turnShape = freedom switch
        {
            Freedom.Full => 1.0 / 3 * Mat3.Identity,
            Freedom.Axis => 0.5 * (Mat3.Identity - Mat3.Outer(pose.Rotation.AxisZ, pose.Rotation.AxisZ)),
            _ => default,
        };
        return new CorrectedPose
        {
            Estimate = new UncertainPose(pose, Variance(Shift) * Shape, Variance(Turn) * turnShape, default),
            Status = status,
        };

        double Variance(VarianceMaps maps)
        {
            double sampled = maps.Sampled.At(coordinates);
            return sampled + (unsampledShare > 0 ? unsampledShare * Math.Max(0, maps.Unsampled.At(coordinates) - sampled) : 0)
                + (rawShare > 0 ? rawShare * maps.Raw.At(coordinates) : 0);
        }
    }

    private static double Square(double value) => value * value;
}
