using Fiducia.Geometry;

namespace Fiducia.Tools;

/// <summary>The error to expect at a tool's tip from its sensors' stated accuracies, taken as independent.</summary>
public sealed record ToolPrediction
{
    /// <summary>The tip's covariance in the reference's frame, in mm².</summary>
    public required Mat3 Covariance { get; init; }

    /// <summary>The RMS 3-D error of the tip, in mm.</summary>
    public double Rms => Math.Sqrt(Covariance.Trace);

    /// <summary>
    /// What the tool's own sensors cause, in mm RMS. Its square and the reference's add up to that of <see cref="Rms"/>.
    /// </summary>
    public required double RmsFromTool { get; init; }

    /// <summary>What the reference's sensors cause, in mm RMS: its shift, and its turn over the distance to the tip.</summary>
    public required double RmsFromReference { get; init; }

    /// <summary>The tip error, in mm, that cannot be exceeded while each sensor stays within its limit.</summary>
    public required double Bound { get; init; }

    /// <summary>
    /// The RMS error of the orientation in radians: of the axis where roll is undetermined, and null for a lone marker.
    /// </summary>
    public required double? AngleRms { get; init; }

    /// <summary>The matching worst case, in radians.</summary>
    public required double? AngleBound { get; init; }

    /// <summary>Predicts the error of one pose.</summary>
    /// <param name="tool">The tracked tool.</param>
    /// <param name="reference">The body it is tracked against; null for the tracker itself.</param>
    /// <param name="toolToReference">Where the tool is held.</param>
    /// <param name="limit">For the bounds: the largest error of any sensor, as a multiple of its RMS accuracy.</param>
    /// <exception cref="FiduciaException">The sensors cannot fix the tip, or the reference's frame.</exception>
    public static ToolPrediction For(
        ToolDefinition tool, ToolDefinition? reference = null, Pose toolToReference = default, double limit = 3)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(limit);
        ReferenceRules.Check(reference);
        SensorLayout layout = LayoutThatFixesTip(tool);
        SensorLayout? referenceLayout = reference is null ? null : new SensorLayout(reference.Sensors);
        Vec3 tip = toolToReference * tool.Tip;

        // The tip errs by the tool's error at the tip, less the reference's error at that same point.
        Mat3 fromTool = layout.WithCovariance(toolToReference).CovarianceAt(tool.Tip);
        Mat3 fromReference = referenceLayout?.WithCovariance(Pose.Identity).CovarianceAt(tip) ?? default;
        FitBound bound = new(layout, limit);
        FitBound? referenceBound = referenceLayout is null ? null : new FitBound(referenceLayout, limit);
        bool oriented = layout.Freedom > Freedom.Position;
        return new ToolPrediction
        {
            Covariance = fromTool + fromReference,
            RmsFromTool = Math.Sqrt(fromTool.Trace),
            RmsFromReference = Math.Sqrt(fromReference.Trace),
            Bound = bound.At(tool.Tip) + (referenceBound?.At(tip) ?? 0),
            AngleRms = oriented ? Math.Sqrt(layout.AngleVariance(referenceLayout, toolToReference.Rotation)) : null,
            AngleBound = oriented ? Math.Min(Math.PI, bound.Angle + (referenceBound?.Angle ?? 0)) : null,
        };
    }

    internal static SensorLayout LayoutThatFixesTip(ToolDefinition tool)
    {
        var layout = new SensorLayout(tool.Validated().Sensors);
        return layout.Determines(tool.Tip) ? layout : throw new FiduciaException(
            $"The sensors of '{tool.Name}' leave its roll undetermined, and its tip is "
            + FormattableString.Invariant($"{layout.FreeRadius(tool.Tip):0.##} mm off their line, so the tip cannot be tracked. ")
            + "Add a sensor off that line, or turn one across it.");
    }
}
