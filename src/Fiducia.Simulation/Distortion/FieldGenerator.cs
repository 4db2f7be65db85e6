using Fiducia.Geometry;

namespace Fiducia.Simulation.Distortion;

/// <summary>A point source of field. The units cancel, since a tracker only compares fields.</summary>
internal readonly record struct FieldSource(Vec3 Position, Vec3 Moment)
{
    /// <summary>B = (3 (m·r̂) r̂ − m) / r³.</summary>
    public Vec3 FieldAt(Vec3 point)
    {
        Vec3 r = point - Position;
        double squared = r.LengthSquared;
        return (3 * Moment.Dot(r) / squared * r - Moment) / (squared * Math.Sqrt(squared));
    }

    /// <summary>∇(n·B).</summary>
    public Vec3 GradientAt(Vec3 point, Vec3 n)
    {
        Vec3 r = point - Position;
        double squared = r.LengthSquared, along = Moment.Dot(r), across = n.Dot(r);
        return 3 / (squared * squared * Math.Sqrt(squared))
            * (across * Moment + along * n + (Moment.Dot(n) - 5 * along * across / squared) * r);
    }
}

/// <summary>
/// Nine coils round the origin that fire in turn, and the metal that answers them: a conducting table below the working
/// volume, which mirrors each coil, and a steel ball beside it, which each coil magnetises.
/// </summary>
internal sealed class FieldGenerator
{
    private const double RingRadiusMm = 90, TableZMm = -560;

    // At a metal of 1: the share of a perfect conductor's mirror field, and the ball's radius cubed in mm³.
    private const double TableReflection = 0.12, BallPolarisability = 35 * 35 * 35;

    private static readonly Vec3 Ball = new(290, 80, -300);

    private readonly FieldSource[][] echoes;

    public FieldGenerator(double metal)
    {
        Coils = [.. Enumerable.Range(0, 9).Select(k =>
        {
            // Three stations, each with three perpendicular coils, tilted so that no field is symmetric to another.
            Rotation station = Rotation.FromRotationVector(k / 3 * 2 * Math.PI / 3 * Vec3.UnitZ);
            return new FieldSource(
                station * (RingRadiusMm * Vec3.UnitX), station * Rotation.FromRotationVector(new(0.5, 0.6, 0)) * Vec3.Unit(k % 3));
        })];
        echoes = [.. Coils.Select(coil => new FieldSource[]
        {
            new(coil.Position with { Z = 2 * TableZMm - coil.Position.Z },
                metal * TableReflection * coil.Moment with { Z = -coil.Moment.Z }),
            new(Ball, metal * BallPolarisability * coil.FieldAt(Ball)),
        })];
    }

    /// <summary>All that the tracker knows of.</summary>
    public FieldSource[] Coils { get; }

    public Vec3 TrueField(int coil, Vec3 point) =>
        echoes[coil].Aggregate(Coils[coil].FieldAt(point), (sum, echo) => sum + echo.FieldAt(point));
}
