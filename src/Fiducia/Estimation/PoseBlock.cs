using Fiducia.Geometry;

namespace Fiducia.Estimation;

/// <summary>
/// A rigid pose. δ is a shift and then a turn about the pose's origin, both along the outer frame's axes, so a point at
/// lever arm a moves by [I, −[a]×] δ.
/// </summary>
internal sealed class PoseBlock(string name, Pose value = default) : StateBlock(name, 6, 7)
{
    public Pose Value { get; set; } = value;

    public static Pose Read(ReadOnlySpan<double> saved) =>
        new(Vec3.From(saved), Rotation.FromQuaternion(saved[3], saved[4], saved[5], saved[6]));

    public override void Correct(ReadOnlySpan<double> delta) => Value = Value.Moved(Vec3.From(delta), Vec3.From(delta[3..]));

    public override void DifferenceFrom(ReadOnlySpan<double> saved, Span<double> delta)
    {
        Pose before = Read(saved);
        (Value.Position - before.Position).CopyTo(delta);
        Value.Rotation.Minus(before.Rotation).CopyTo(delta[3..]);
    }

    public override void Save(Span<double> saved)
    {
        Value.Position.CopyTo(saved);
        (saved[3], saved[4], saved[5], saved[6]) = (Value.Rotation.W, Value.Rotation.X, Value.Rotation.Y, Value.Rotation.Z);
    }

    public override void Restore(ReadOnlySpan<double> saved) => Value = Read(saved);
}
