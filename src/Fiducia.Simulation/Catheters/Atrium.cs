using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>
/// A left atrium at rest about the origin: an ellipsoid of blood with four veins that run into the lungs, the coronary sinus
/// outside its lower back wall, and the ventricle below and in front.
/// </summary>
internal sealed class Atrium
{
    private const double WallMm = 3, VeinLengthMm = 75, SinusRadiusMm = 4, SinusClearanceMm = 8;

    private static readonly Vec3 VentricleCentre = new(28, -44, -48), VentricleRadii = new(30, 27, 36);

    // The sinus curves about the atrium in the plane of these two directions.
    private static readonly Vec3 SinusMiddle = new Vec3(0, 0.5, -0.87).Normalized(), SinusAcross = Vec3.UnitX;

    private readonly Vec3 radii;

    public Atrium(SeededRandom random)
    {
        radii = new Vec3(random.Uniform(29, 35), random.Uniform(21, 25), random.Uniform(25, 30));
        Vec3[] headings = [new(1, 0.3, 0.6), new(1, 0.4, -0.15), new(-1, 0.3, 0.6), new(-1, 0.4, -0.2)];
        Veins = [.. headings.Select(heading => ((heading + random.GaussianVector(0.07)).Normalized(), random.Uniform(8, 10)))];
    }

    /// <summary>Each vein runs straight out from the centre.</summary>
    public (Vec3 Direction, double Radius)[] Veins { get; }

    /// <summary>The distance from the centre to the ellipsoid's wall along a unit vector.</summary>
    public double Reach(Vec3 direction) => 1 / Scaled(direction, radii);

    /// <summary>The point so many mm along the sinus from its middle.</summary>
    public Vec3 InSinus(double along)
    {
        (double sin, double cos) = Math.SinCos(along / SinusCurve);
        return SinusCurve * (cos * SinusMiddle + sin * SinusAcross);
    }

    /// <summary>What lies at a point, with the ventricle contracted by a share from 0 to 1.</summary>
    public HeartTissue TissueAt(Vec3 point, double contraction)
    {
        double beyondWall = point.Length * (1 - 1 / Math.Max(1e-9, Scaled(point, radii)));
        foreach ((Vec3 direction, double radius) in Veins)
        {
            beyondWall = Math.Min(beyondWall, point.DistanceTo(Math.Clamp(point.Dot(direction), 0, VeinLengthMm) * direction) - radius);
        }

        double inVentricle = Scaled(point - VentricleCentre, VentricleRadii);
        double along = SinusCurve * Math.Clamp(Math.Atan2(point.Dot(SinusAcross), point.Dot(SinusMiddle)), -1.1, 1.1);
        return beyondWall < 0 || inVentricle < 1 - 0.25 * contraction || point.DistanceTo(InSinus(along)) < SinusRadiusMm
            ? HeartTissue.Blood
            : beyondWall < WallMm || inVentricle < 1.45 ? HeartTissue.Muscle
            : HeartTissue.None;
    }

    private double SinusCurve => Math.Max(Reach(SinusMiddle), Reach((SinusMiddle + 0.6 * SinusAcross).Normalized())) + SinusClearanceMm;

    private static double Scaled(Vec3 point, Vec3 by) => new Vec3(point.X / by.X, point.Y / by.Y, point.Z / by.Z).Length;
}

internal enum HeartTissue
{
    None,
    Muscle,
    Blood,
}
