using Fiducia.Fluoroscopy;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Fluoroscopy;

/// <summary>A chest made of ellipsoids: a heart, a liver, a spine and ribs, whose edges compete with the catheter's.</summary>
internal static class Thorax
{
    // Per millimetre, above that of the lung.
    private const double Tissue = 0.006, Bone = 0.014;

    /// <summary>The line integral of attenuation at each pixel.</summary>
    public static Raster Project(XrayView view, int columns, int rows, SeededRandom random)
    {
        Part[] parts = [.. Parts(random)];
        var depth = new Raster(columns, rows);
        foreach (Part part in parts)
        {
            Vec3 source = part.ToBall * (view.Source - part.Centre);
            Window window = Window.Around(view.Project(part.Centre), 1.3 * part.Reach * view.MagnificationAt(part.Centre))
                .Within(new(0, 0, columns, rows));
            for (int row = window.Top; row < window.Bottom; row++)
            {
                for (int column = window.Left; column < window.Right; column++)
                {
                    // In the frame where the part is a unit ball, the chord is 2 √(1 − d²) for a ray that passes at d.
                    Vec3 ray = part.ToBall * view.RayThrough(new Pixel(column, row));
                    double inside = 1 - source.Cross(ray).LengthSquared / ray.LengthSquared;
                    depth[column, row] += inside > 0 ? (float)(part.Attenuation * 2 * Math.Sqrt(inside) / ray.Length) : 0;
                }
            }
        }

        return depth;
    }

    private static IEnumerable<Part> Parts(SeededRandom random)
    {
        Vec3 shift = random.GaussianVector(5);
        yield return new Part(shift + new Vec3(12, -10, -8), new(52, 42, 46), 0.5, Tissue);
        yield return new Part(shift + new Vec3(-35, 10, -105), new(95, 80, 65), 0, Tissue);
        for (int level = -3; level <= 3; level++)
        {
            yield return new Part(shift + new Vec3(0, 62, 24 * level), new(19, 15, 10.5), 0, Bone);
            yield return new Part(shift + new Vec3(-62, 72, 24 * level - 8), new(48, 5, 5), -0.3, Bone);
            yield return new Part(shift + new Vec3(62, 72, 24 * level - 8), new(48, 5, 5), 0.3, Bone);
        }
    }

    // The tilt is about the front-to-back axis, in radians.
    private sealed class Part(Vec3 centre, Vec3 radii, double tilt, double attenuation)
    {
        public Vec3 Centre => centre;

        public double Attenuation => attenuation;

        public double Reach { get; } = radii.ToArray().Max();

        public Mat3 ToBall { get; } =
            Mat3.Diagonal(1 / radii.X, 1 / radii.Y, 1 / radii.Z) * Rotation.FromRotationVector(-tilt * Vec3.UnitY).ToMatrix();
    }
}
