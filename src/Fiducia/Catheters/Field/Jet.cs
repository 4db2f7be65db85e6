using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>A value and its gradient in one vector register. Arithmetic on jets differentiates as it goes.</summary>
internal readonly struct Jet(Vector256<double> lanes)
{
    private readonly Vector256<double> lanes = lanes;

    public Jet(double value, Vec3 gradient)
        : this(Vector256.Create(value, gradient.X, gradient.Y, gradient.Z))
    {
    }

    public double Value => lanes.ToScalar();

    public Vec3 Gradient => new(lanes[1], lanes[2], lanes[3]);

    public static Jet operator +(Jet a, Jet b) => new(a.lanes + b.lanes);

    public static Jet operator -(Jet a, Jet b) => new(a.lanes - b.lanes);

    public static Jet operator *(double scale, Jet a) => new(scale * a.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Jet operator *(Jet a, Jet b) =>
        new(a.Value * b.lanes + b.Value * (a.lanes & Vector256.Create(0, -1, -1, -1L).AsDouble()));
}
