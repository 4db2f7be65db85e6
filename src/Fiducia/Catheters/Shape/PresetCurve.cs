using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// The curve that a catheter's arms were made with, tightened by a share κ, as when a loop narrows in a vein. Each kink between
/// two segments grows by 1 + κ. The curve keeps its centre, so its first electrode moves inward by r κ / (1 + κ).
/// </summary>
internal sealed class PresetCurve
{
    // In radians: an arm that turns less in all is straight.
    private const double LeastTurn = 1;

    // A curve does not open to less than this share of its curvature.
    private const double Slackest = 0.3;

    private readonly Vec3[] segments, turns, inward;

    public PresetCurve(int[][] arms, Vec3[] segments)
    {
        (this.segments, turns, inward) = (segments, new Vec3[segments.Length], new Vec3[segments.Length]);
        foreach (int[] arm in arms.Where(arm => arm.Length > 2 && arm.Skip(1).All(e => segments[e].Length > 0)))
        {
            Vec3[] kinks = [.. arm.Skip(1).Zip(
                arm.Skip(2), (from, to) => Rotation.Between(segments[from], segments[to]).ToRotationVector())];
            if (kinks.Aggregate((sum, kink) => sum + kink).Length < LeastTurn)
            {
                continue;
            }

            for (int j = 1; j < arm.Length; j++)
            {
                turns[arm[j]] = j == 1 ? kinks[0] / 2 : turns[arm[j - 1]] + kinks[j - 2];
            }

            // Only a lead-in that is longer than the radius can follow the first electrode.
            Vec3 radial = kinks[0].Cross(Rotation.FromRotationVector(-0.5 * kinks[0]) * segments[arm[1]]) / kinks[0].LengthSquared;
            inward[arm[0]] = radial.Length < segments[arm[0]].Length ? radial : Vec3.Zero;
            IsCurved = true;
        }
    }

    public bool IsCurved { get; }

    /// <summary>An electrode's segment, and its derivative by κ.</summary>
    public (Vec3 Segment, Vec3 Rate) At(int electrode, double tightening)
    {
        if (!IsCurved)
        {
            return (segments[electrode], Vec3.Zero);
        }

        double scale = Math.Max(Slackest, 1 + tightening);
        Vec3 turned = Rotation.FromRotationVector(tightening * turns[electrode]) * segments[electrode];
        return (turned + (1 - 1 / scale) * inward[electrode], turns[electrode].Cross(turned) + inward[electrode] / (scale * scale));
    }
}
