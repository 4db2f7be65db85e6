using Fiducia.Geometry;

namespace Fiducia.Tools;

/// <summary>Where on a body a sensor may sit, and how it may point there. Each shape is the image of the unit cube.</summary>
internal abstract record SensorRegion
{
    public AxisRange Axis { get; init; } = AxisRange.Any;

    public abstract Vec3 PlaceAt(Vec3 unit);
}

/// <summary>Equal limits make it a face, a line or a point.</summary>
internal sealed record BoxRegion(Vec3 From, Vec3 To) : SensorRegion
{
    public override Vec3 PlaceAt(Vec3 unit) =>
        new(double.Lerp(From.X, To.X, unit.X), double.Lerp(From.Y, To.Y, unit.Y), double.Lerp(From.Z, To.Z, unit.Z));
}

/// <summary>A rod, a sleeve or, with no radius, a line.</summary>
internal sealed record CylinderRegion(Vec3 From, Vec3 To, double InnerRadius, double Radius) : SensorRegion
{
    public override Vec3 PlaceAt(Vec3 unit)
    {
        Vec3 outward = new AxisRange(To - From, Math.PI / 2, Math.PI / 2).At(0, unit.Z);
        return Vec3.Lerp(From, To, unit.X) + double.Lerp(InnerRadius, Radius, unit.Y) * outward;
    }
}

/// <summary>A ball or a shell.</summary>
internal sealed record SphereRegion(Vec3 Centre, double InnerRadius, double Radius) : SensorRegion
{
    public override Vec3 PlaceAt(Vec3 unit) => Centre + double.Lerp(InnerRadius, Radius, unit.X) * AxisRange.Any.At(unit.Y, unit.Z);
}

/// <summary>The directions whose angle to a given one lies between two limits, in radians.</summary>
internal sealed record AxisRange(Vec3 Direction, double Least, double Most)
{
    public static AxisRange Any { get; } = new(Vec3.UnitZ, 0, Math.PI);

    public Vec3 At(double tilt, double around)
    {
        Vec3 pole = Direction.Normalized(), first = pole.Perpendicular();
        (double sin, double cos) = Math.SinCos(double.Lerp(Least, Most, tilt));

        // A little more than a full turn, so that a search can pass through the seam.
        (double across, double along) = Math.SinCos(2.5 * Math.PI * around);
        return cos * pole + sin * (along * first + across * pole.Cross(first));
    }
}
