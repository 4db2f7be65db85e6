using Fiducia.Numerics;

namespace Fiducia.Geometry;

internal static class RandomGeometry
{
    /// <summary>Each coordinate normal with the given standard deviation.</summary>
    public static Vec3 GaussianVector(this SeededRandom random, double sigma = 1) =>
        new(random.Gaussian(sigma), random.Gaussian(sigma), random.Gaussian(sigma));

    public static Vec3 Direction(this SeededRandom random) => random.GaussianVector().Normalized();

    /// <summary>Uniform over all rotations.</summary>
    public static Rotation AnyRotation(this SeededRandom random) =>
        Rotation.FromQuaternion(random.Gaussian(), random.Gaussian(), random.Gaussian(), random.Gaussian());
}
