using Fiducia.Geometry;

namespace Fiducia.Tools;

/// <summary>One sample of a tracked tool, in the reference's frame, or in the tracker's when there is no reference.</summary>
public readonly record struct ToolEstimate
{
    /// <summary>What to know about this sample.</summary>
    public ToolStatus Status { get; init; }

    /// <summary>How much of the pose the sensors that were read fix; null when lost.</summary>
    public Freedom? Freedom { get; init; }

    /// <summary>The pose; null when lost. An undetermined turn is arbitrary, and has the variance of a random angle.</summary>
    public UncertainPose? ToolToReference { get; init; }

    /// <summary>The tip, in mm; null when the sensors that were read do not fix it.</summary>
    public Vec3? Tip { get; init; }

    /// <summary>The tip's covariance, in mm², with the reference's errors in it.</summary>
    public Mat3 TipCovariance { get; init; }

    /// <summary>The unit direction out of the tip; null when the sensors that were read do not fix it.</summary>
    public Vec3? Shaft { get; init; }

    /// <summary>How well the tool's sensors agree; null when lost.</summary>
    public FitQuality? ToolFit { get; init; }

    /// <summary>How well the reference's sensors agree; null when lost, or with no reference.</summary>
    public FitQuality? ReferenceFit { get; init; }
}
