using Fiducia.Geometry;

namespace Fiducia.Tools;

/// <summary>A tool and the reference it is tracked against, if any.</summary>
internal sealed record ToolDesign(string Name, ToolDefinition Tool, ToolDefinition? Reference = null, bool ThinPlate = false);

/// <summary>What was wrong with a tracked pose, in the reference's frame.</summary>
/// <param name="Tip">The tracked tip less the true one, in mm.</param>
/// <param name="Angle">In radians: of the whole orientation, of the axis where roll is undetermined, NaN for a lone marker.</param>
/// <param name="IsCovered">Whether the environment's model covers every sensor.</param>
internal readonly record struct TrackingError(Vec3 Tip, double Angle, bool IsCovered)
{
    public static TrackingError Between(in Pose truth, in Pose tracked, SensorLayout layout, Vec3 tip, bool isCovered)
    {
        double angle = layout.Freedom switch
        {
            Freedom.Full => truth.Rotation.AngleTo(tracked.Rotation),
            Freedom.Axis => (truth.Rotation * layout.WeakAxis).AngleTo(tracked.Rotation * layout.WeakAxis),
            _ => double.NaN,
        };
        return new TrackingError(tracked * tip - truth * tip, angle, isCovered);
    }
}
