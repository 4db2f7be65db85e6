using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>Whether the model's samples vouch for a corrected pose.</summary>
public enum CorrectionStatus
{
    /// <summary>Samples lie near it, in place and in direction.</summary>
    Ok,

    /// <summary>No sample lies near this place. The correction of the region's edge is used, with a wider covariance.</summary>
    OutsideRegion,

    /// <summary>No sample pointed this way. The covariance is widened.</summary>
    OutsideDirections,

    /// <summary>The distortion folds over here, so that no one true pose explains the reading. The covariance is widened.</summary>
    Ambiguous,
}

/// <summary>A reading with the distortion taken out, in the tracker's frame.</summary>
public readonly record struct CorrectedPose
{
    /// <summary>
    /// The pose and its covariance, which holds the model's error and the tracker's noise. What the model's
    /// <see cref="DistortionModel.Freedom"/> leaves out is passed through, with zero covariance.
    /// </summary>
    public required UncertainPose Estimate { get; init; }

    /// <summary>Anything but <see cref="CorrectionStatus.Ok"/> is an extrapolation.</summary>
    public required CorrectionStatus Status { get; init; }

    /// <summary>The corrected pose.</summary>
    public Pose Pose => Estimate.Pose;
}
