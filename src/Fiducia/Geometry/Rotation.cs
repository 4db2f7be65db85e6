namespace Fiducia.Geometry;

/// <summary>A rotation, held as a unit quaternion. The default value is the identity.</summary>
public readonly record struct Rotation
{
    // Holding w − 1 makes the zeroed struct the identity.
    private readonly double wLessOne;

    private Rotation(double w, Vec3 vector) => (wLessOne, Vector) = (w - 1, vector);

    /// <summary>No rotation.</summary>
    public static Rotation Identity => default;

    /// <summary>The quaternion's scalar part.</summary>
    public double W => wLessOne + 1;

    /// <summary>The quaternion's x.</summary>
    public double X => Vector.X;

    /// <summary>The quaternion's y.</summary>
    public double Y => Vector.Y;

    /// <summary>The quaternion's z.</summary>
    public double Z => Vector.Z;

    /// <summary>The rotated z axis: the direction of a 5-DoF sensor.</summary>
    public Vec3 AxisZ => this * Vec3.UnitZ;

    internal double Angle => 2 * Math.Atan2(Vector.Length, Math.Abs(W));

    private Vec3 Vector { get; }

    /// <summary>First <paramref name="b"/>, then <paramref name="a"/>.</summary>
    public static Rotation operator *(in Rotation a, in Rotation b) =>
        new(a.W * b.W - a.Vector.Dot(b.Vector), a.W * b.Vector + b.W * a.Vector + a.Vector.Cross(b.Vector));

    /// <summary>The rotated vector.</summary>
    public static Vec3 operator *(in Rotation rotation, Vec3 v)
    {
        Vec3 twice = 2 * rotation.Vector.Cross(v);
        return v + rotation.W * twice + rotation.Vector.Cross(twice);
    }

    /// <summary>From a quaternion of any length but zero, scalar first.</summary>
    /// <exception cref="ArgumentException">The quaternion is zero or not finite.</exception>
    public static Rotation FromQuaternion(double w, double x, double y, double z)
    {
        double length = Math.Sqrt(w * w + x * x + y * y + z * z);
        return length > 0 && double.IsFinite(length)
            ? new Rotation(w / length, new Vec3(x, y, z) / length)
            : throw new ArgumentException("A quaternion must be finite and not zero.");
    }

    /// <summary>The exponential map: a turn about the vector by its length in radians.</summary>
    public static Rotation FromRotationVector(Vec3 radians)
    {
        double squared = radians.LengthSquared;
        if (squared < 1e-4)
        {
            return new Rotation(1 - squared / 8 * (1 - squared / 48), (0.5 - squared / 48 * (1 - squared / 80)) * radians);
        }

        double angle = Math.Sqrt(squared);
        (double sin, double cos) = Math.SinCos(angle / 2);
        return new Rotation(cos, sin / angle * radians);
    }

    /// <summary>From a rotation matrix, whose columns are the rotated axes.</summary>
    public static Rotation FromMatrix(in Mat3 m)
    {
        // Each case is the quaternion times four times its largest component (Shepperd).
        double x = m[2, 1] - m[1, 2], y = m[0, 2] - m[2, 0], z = m[1, 0] - m[0, 1];
        double xy = m[0, 1] + m[1, 0], xz = m[0, 2] + m[2, 0], yz = m[1, 2] + m[2, 1];
        double largest = Math.Max(m[0, 0], Math.Max(m[1, 1], m[2, 2])), own = 1 + 2 * largest - m.Trace;
        return m.Trace >= largest ? FromQuaternion(1 + m.Trace, x, y, z)
            : largest == m[0, 0] ? FromQuaternion(x, own, xy, xz)
            : largest == m[1, 1] ? FromQuaternion(y, xy, own, yz)
            : FromQuaternion(z, xz, yz, own);
    }

    /// <summary>The smallest rotation that takes one direction to another.</summary>
    public static Rotation Between(Vec3 from, Vec3 to)
    {
        Vec3 axis = from.Cross(to);
        bool inLine = !(axis.Length > 1e-9 * Math.Abs(from.Dot(to)));
        return FromRotationVector(from.AngleTo(to) * (inLine ? from.Perpendicular() : axis.Normalized()));
    }

    /// <summary>The opposite rotation.</summary>
    public Rotation Inverse() => new(W, -Vector);

    /// <summary>The logarithm: the axis times the angle, which is at most π.</summary>
    public Vec3 ToRotationVector()
    {
        double sine = Vector.Length;
        return (W < 0 ? -1 : 1) * (sine < 1e-9 ? 2 : Angle / sine) * Vector;
    }

    /// <summary>The rotation matrix.</summary>
    public Mat3 ToMatrix()
    {
        double w = W, x = X, y = Y, z = Z;
        return new Mat3(
            new(1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)),
            new(2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)),
            new(2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)));
    }

    /// <summary>The angle of the rotation from this one to another, in radians.</summary>
    public double AngleTo(in Rotation other) => (other * Inverse()).Angle;

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"(w {W:0.#####}, x {X:0.#####}, y {Y:0.#####}, z {Z:0.#####})");

    internal static Rotation Slerp(in Rotation from, in Rotation to, double share) => from.Turned(share * to.Minus(from));

    /// <summary>J with Exp(φ + δ) ≈ Exp(J δ) Exp(φ).</summary>
    internal static Mat3 LeftJacobian(Vec3 phi)
    {
        double squared = phi.LengthSquared, angle = Math.Sqrt(squared);
        (double first, double second) = squared < 1e-6
            ? (0.5 - squared / 24, 1.0 / 6 - squared / 120)
            : ((1 - Math.Cos(angle)) / squared, (angle - Math.Sin(angle)) / (squared * angle));
        return (1 - second * squared) * Mat3.Identity + first * Mat3.Skew(phi) + second * Mat3.Outer(phi, phi);
    }

    /// <summary>Exp(δ) R: a further turn about the outer frame's axes. Normalised, so that rounding cannot build up.</summary>
    internal Rotation Turned(Vec3 radians)
    {
        Rotation turned = FromRotationVector(radians) * this;
        double length = Math.Sqrt(turned.W * turned.W + turned.Vector.LengthSquared);
        return new Rotation(turned.W / length, turned.Vector / length);
    }

    /// <summary>The δ for which <c>other.Turned(δ)</c> is this rotation.</summary>
    internal Vec3 Minus(in Rotation other) => (this * other.Inverse()).ToRotationVector();
}
