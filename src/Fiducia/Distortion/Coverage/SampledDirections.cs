using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>Which ways the sensor pointed: every sample lies within <paramref name="Radius"/> of one of the leaders.</summary>
/// <param name="Leaders">The leaders' z and x axes.</param>
/// <param name="Radius">In radians.</param>
/// <param name="Reversible">A sample also vouches for the opposite direction.</param>
internal sealed record SampledDirections((Vec3 Z, Vec3 X)[] Leaders, double Radius, bool Reversible)
{
    /// <summary>Directions closer than this, 8°, are taken as one.</summary>
    public const double SameDirection = 0.14;

    // Every correction looks at every leader.
    private const int MaxLeaders = 128;
    private const double RadiusGrowth = 1.25;

    public static SampledDirections Of(IEnumerable<Rotation> rotations, Freedom freedom, bool reversible)
    {
        (Vec3 Z, Vec3 X)[] axes = [.. rotations.Select(Axes)];
        for (double radius = SameDirection; ; radius *= RadiusGrowth)
        {
            double cosine = Math.Cos(radius);
            if (Groups.Gather<(Vec3, Vec3)>(axes, (a, b) => Cosine(a, b, freedom, reversible) >= cosine, MaxLeaders) is { } groups)
            {
                return new SampledDirections([.. groups.Leaders.Select(leader => axes[leader])], radius, reversible);
            }
        }
    }

    /// <summary>How far the rotation lies beyond the samples, in radians.</summary>
    public double Gap(in Rotation rotation, Freedom freedom)
    {
        (Vec3 Z, Vec3 X) axes = Axes(rotation);
        double nearest = -1, within = Math.Cos(Radius);
        for (int i = 0; i < Leaders.Length && nearest < within; i++)
        {
            nearest = double.MaxNative(nearest, Cosine(Leaders[i], axes, freedom, Reversible));
        }

        return nearest >= within ? 0 : Math.Acos(nearest) - Radius;
    }

    private static (Vec3 Z, Vec3 X) Axes(Rotation rotation) => (rotation.AxisZ, rotation * Vec3.UnitX);

    // Of the wider angle between like axes.
    private static double Cosine(in (Vec3 Z, Vec3 X) a, in (Vec3 Z, Vec3 X) b, Freedom freedom, bool reversible)
    {
        double z = freedom == Freedom.Position ? 1 : a.Z.Dot(b.Z), x = freedom == Freedom.Full ? a.X.Dot(b.X) : 1;
        return reversible ? double.MinNative(Math.Abs(z), Math.Abs(x)) : double.MinNative(z, x);
    }
}
