using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>What is expected of the local detail before it has been seen.</summary>
/// <param name="Reach">Along each axis, the distance in mm at which two places have nothing in common.</param>
/// <param name="Amplitude">Its standard deviation in mm, where the fields are uniform.</param>
/// <param name="Growth">What that gains, in mm, for each unit of the gradients' squared departure from their mean.</param>
internal readonly record struct DetailScale(Vec3 Reach, double Amplitude, double Growth)
{
    /// <summary>
    /// In a heart the detail is small in open blood. At a wall the gradients depart by half, and it is some mm; in a vein, more.
    /// </summary>
    public static DetailScale OfHeart => new(55 * new Vec3(1, 1, 1), 1, 12);

    /// <summary>Wendland's function, which is as smooth as Matérn's of order 5/2 and needs no exponential.</summary>
    public double Kernel(Vec3 offset)
    {
        double r = new Vec3(offset.X / Reach.X, offset.Y / Reach.Y, offset.Z / Reach.Z).Length, left = Math.Max(0, 1 - r);
        double cube = left * left * left;
        return cube * cube * (1 + r * (6 + 35.0 / 3 * r));
    }
}
