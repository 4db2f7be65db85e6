using Fiducia.Geometry;

namespace Fiducia.Tools;

/// <summary>
/// How much each direction of a tool moved over a recording. With R̄ the mean rotation matrix, a unit vector u of the tool
/// scatters about its mean by uᵀ (I − R̄ᵀR̄) u in mean square, which is its squared RMS angle while that is small.
/// </summary>
internal sealed class RotationSpread
{
    public RotationSpread(IReadOnlyCollection<Pose> poses)
    {
        Mean = 1.0 / poses.Count * poses.Aggregate(default(Mat3), (sum, pose) => sum + pose.Rotation.ToMatrix());
        Scatter = Mat3.Identity - Mean.Transposed() * Mean;
    }

    public Mat3 Mean { get; }

    public Mat3 Scatter { get; }

    /// <summary>The direction of the tool that moved least.</summary>
    public Vec3 Steadiest => PrincipalAxes.Of(Scatter).Axes.Row2;

    /// <summary>The RMS angle of the direction that moved most.</summary>
    public double Most => Along(PrincipalAxes.Of(Scatter).Axes.Row0);

    /// <summary>The RMS angle, in radians, of a unit direction of the tool.</summary>
    public double Along(Vec3 direction) => Math.Asin(Math.Sqrt(Math.Clamp(direction.Dot(Scatter * direction), 0, 1)));
}
