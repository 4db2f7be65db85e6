using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tools;

/// <summary>
/// The least-squares solution of Rᵢ tip + pᵢ = pivot. Subtracting the means removes the pivot and leaves Dᵢ tip = p̄ − pᵢ with
/// Dᵢ = Rᵢ − R̄, whose normal matrix is n times the rotations' scatter.
/// </summary>
internal sealed class PivotFit
{
    private readonly IReadOnlyList<Pose> poses;
    private readonly bool axisOnly;
    private readonly Mat3 inverseNormal;

    public PivotFit(IReadOnlyList<Pose> poses, bool axisOnly)
    {
        (this.poses, this.axisOnly, Spread) = (poses, axisOnly, new RotationSpread(poses));
        inverseNormal = 1.0 / poses.Count * (axisOnly ? Mat3.Diagonal(0, 0, 1 / Spread.Scatter[2, 2]) : Spread.Scatter.Inverse());
        Vec3 centre = Vec3.Mean([.. poses.Select(pose => pose.Position)]);
        Tip = inverseNormal * poses.Aggregate(Vec3.Zero, (sum, pose) => sum + Centred(pose).TransposeTimes(centre - pose.Position));
        Pivot = Spread.Mean * Tip + centre;
    }

    public RotationSpread Spread { get; }

    /// <summary>The RMS angle through which the least moved direction, of those that matter, was tilted.</summary>
    public double Tilt => Spread.Along(axisOnly ? Vec3.UnitZ : Spread.Steadiest);

    public Vec3 Tip { get; }

    public Vec3 Pivot { get; }

    public Vec3 Residual(in Pose pose) => pose * Tip - Pivot;

    /// <summary>
    /// The sandwich N⁻¹ (Σ Dᵀ C D) N⁻¹ with C the residuals' covariance, which need not be isotropic. It is widened for
    /// residuals that persist from pose to pose, and for the bias that noisy orientations cause.
    /// </summary>
    public Mat3 TipCovariance()
    {
        Vec3[] residuals = [.. poses.Select(pose => Residual(pose))];
        double freedom = poses.Count - (axisOnly ? 4.0 : 6.0) / 3;

        // Few residuals say little about the shape of C, so a few poses' worth of it is taken as isotropic.
        const double IsotropicPoses = 6;
        Mat3 scatter = 1 / freedom * residuals.Aggregate(default(Mat3), (sum, r) => sum + Mat3.Outer(r, r));
        Mat3 noise = 1 / (freedom + IsotropicPoses) * (freedom * scatter + IsotropicPoses * scatter.Trace / 3 * Mat3.Identity);
        Mat3 middle = poses.Aggregate(default(Mat3), (sum, pose) => sum + Centred(pose).Transposed().Propagate(noise));
        Vec3 bias = OrientationBias(residuals);
        return CorrelationLength(residuals) * inverseNormal.Propagate(middle) + Mat3.Outer(bias, bias);
    }

    // 1 + 2 Σ ρ(lag), up to the first lag without positive correlation: how many poses are worth one independent pose.
    private static double CorrelationLength(Vec3[] residuals)
    {
        // Long recordings are taken in strides, so that the cost stays linear.
        int stride = 1 + residuals.Length / 2000;
        double power = residuals.Sum(r => r.LengthSquared), length = 1;
        for (int lag = 1; lag < residuals.Length / 4 && power > 0; lag += lag < stride ? 1 : stride)
        {
            double correlation =
                Enumerable.Range(lag, residuals.Length - lag).Sum(i => residuals[i].Dot(residuals[i - lag])) / power;
            if (correlation <= 0)
            {
                break;
            }

            length += 2 * (lag < stride ? 1 : stride) * correlation;
        }

        return length;
    }

    // Noise in R passes for motion and shortens the tip by n N⁻¹ tip × (v / |tip|²), where v is the mean square that it adds to
    // the residuals. That lies across the lever, whereas the positions' noise lies along it too.
    private Vec3 OrientationBias(Vec3[] residuals)
    {
        if (Tip.LengthSquared == 0)
        {
            return Vec3.Zero;
        }

        double along = poses.Select((pose, i) => Math.Pow(residuals[i].Dot(pose.Rotation * Tip.Normalized()), 2)).Sum();
        double excess = Math.Max(0, residuals.Sum(r => r.LengthSquared) - 3 * along);

        // However short the lever, no tracker's orientations are noisier than this (2° RMS).
        const double LargestAngleVariance = 1.2e-3;
        return Math.Min(excess / Tip.LengthSquared, poses.Count * LargestAngleVariance) * (inverseNormal * Tip);
    }

    private Mat3 Centred(in Pose pose) => pose.Rotation.ToMatrix() - Spread.Mean;
}
