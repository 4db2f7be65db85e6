namespace Fiducia.Geometry;

/// <summary>
/// A rigid transform, x ↦ R x + p. Name one after both its ends, so that a product reads as a chain:
/// <c>toolToTracker = referenceToTracker * toolToReference</c>. The default value is the identity.
/// </summary>
/// <param name="Position">The inner frame's origin in the outer frame, in mm.</param>
/// <param name="Rotation">Takes the inner frame's directions to the outer frame.</param>
public readonly record struct Pose(Vec3 Position, Rotation Rotation)
{
    /// <summary>The transform that changes nothing.</summary>
    public static Pose Identity => default;

    /// <summary>First <paramref name="b"/>, then <paramref name="a"/>.</summary>
    public static Pose operator *(in Pose a, in Pose b) => new(a * b.Position, a.Rotation * b.Rotation);

    /// <summary>A point of the inner frame in the outer one.</summary>
    public static Vec3 operator *(in Pose pose, Vec3 point) => pose.Rotation * point + pose.Position;

    /// <summary>The opposite transform.</summary>
    public Pose Inverse() => new(-(Rotation.Inverse() * Position), Rotation.Inverse());

    internal static Pose Interpolate(in Pose from, in Pose to, double share) =>
        new(Vec3.Lerp(from.Position, to.Position, share), Rotation.Slerp(from.Rotation, to.Rotation, share));

    /// <summary>Shifts the origin and turns about it, both along the outer frame's axes.</summary>
    internal Pose Moved(Vec3 shift, Vec3 turn) => new(Position + shift, Rotation.Turned(turn));
}
