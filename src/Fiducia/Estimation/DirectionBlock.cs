using Fiducia.Geometry;

namespace Fiducia.Estimation;

/// <summary>
/// A unit vector. δ moves it along two tangents, which are carried along with it, so no direction is singular and the
/// covariance stays meaningful as it turns: ∂Value/∂δ = [First, Second].
/// </summary>
internal sealed class DirectionBlock(string name, Vec3 value) : StateBlock(name, 2, 4)
{
    private Rotation frame = Rotation.Between(Vec3.UnitZ, value);

    public Vec3 Value => frame.AxisZ;

    public Vec3 First => frame * Vec3.UnitX;

    public Vec3 Second => frame * Vec3.UnitY;

    /// <summary>Turns the direction and its tangents by a rotation vector of the outer frame.</summary>
    public void Turn(Vec3 radians) => frame = frame.Turned(radians);

    public override void Correct(ReadOnlySpan<double> delta) => Turn(frame * new Vec3(-delta[1], delta[0], 0));

    public override void DifferenceFrom(ReadOnlySpan<double> saved, Span<double> delta)
    {
        Vec3 turn = Rotation.Between(Vec3.UnitZ, Read(saved).Inverse() * Value).ToRotationVector();
        (delta[0], delta[1]) = (turn.Y, -turn.X);
    }

    public override void Save(Span<double> saved) => (saved[0], saved[1], saved[2], saved[3]) = (frame.W, frame.X, frame.Y, frame.Z);

    public override void Restore(ReadOnlySpan<double> saved) => frame = Read(saved);

    private static Rotation Read(ReadOnlySpan<double> saved) => Rotation.FromQuaternion(saved[0], saved[1], saved[2], saved[3]);
}
