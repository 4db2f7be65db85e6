using Fiducia.Numerics;

namespace Fiducia.Geometry;

/// <summary>Least-squares rigid motions in closed form. They are always proper rotations, and allocate nothing.</summary>
internal static class RigidFit
{
    /// <summary>The pose T that minimises Σ w |T from − to|². Without weights, all count alike.</summary>
    public static Pose Points(ReadOnlySpan<Vec3> from, ReadOnlySpan<Vec3> to, ReadOnlySpan<double> weights = default)
    {
        Vec3 fromCentre = Centre(from, weights), toCentre = Centre(to, weights);
        Mat3 correlation = default;
        for (int i = 0; i < from.Length; i++)
        {
            correlation += (weights.IsEmpty ? 1 : weights[i]) * Mat3.Outer(to[i] - toCentre, from[i] - fromCentre);
        }

        Rotation rotation = BestRotation(correlation);
        return new Pose(toCentre - rotation * fromCentre, rotation);
    }

    /// <summary>
    /// The R that maximises tr(Rᵀ C). With C = Σ w to fromᵀ it aligns the pairs; with C near a rotation it is the
    /// nearest one. It is the leading eigenvector of Davenport's 4 × 4 matrix, read as a quaternion.
    /// </summary>
    public static Rotation BestRotation(in Mat3 c)
    {
        double x = c[2, 1] - c[1, 2], y = c[0, 2] - c[2, 0], z = c[1, 0] - c[0, 1];
        double xy = c[0, 1] + c[1, 0], xz = c[0, 2] + c[2, 0], yz = c[1, 2] + c[2, 1], trace = c.Trace;
        Span<double> davenport =
        [
            trace, x, y, z,
            x, 2 * c[0, 0] - trace, xy, xz,
            y, xy, 2 * c[1, 1] - trace, yz,
            z, xz, yz, 2 * c[2, 2] - trace,
        ];
        Span<double> values = stackalloc double[4], vectors = stackalloc double[16];
        SymmetricEigen.Decompose(davenport, values, vectors);
        return Rotation.FromQuaternion(vectors[0], vectors[1], vectors[2], vectors[3]);
    }

    private static Vec3 Centre(ReadOnlySpan<Vec3> points, ReadOnlySpan<double> weights)
    {
        (Vec3 sum, double total) = (Vec3.Zero, 0);
        for (int i = 0; i < points.Length; i++)
        {
            double weight = weights.IsEmpty ? 1 : weights[i];
            (sum, total) = (sum + weight * points[i], total + weight);
        }

        return sum / total;
    }
}
