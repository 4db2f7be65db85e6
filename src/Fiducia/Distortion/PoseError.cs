using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>Measured minus true: a shift in mm and a rotation vector in radians, both along the tracker's axes.</summary>
internal readonly record struct PoseError(Vec3 Shift, Vec3 Turn)
{
    public const int Size = 6;

    /// <summary>Puts turns on the scale of shifts: trackers err by about a degree for every 2 mm.</summary>
    public const double MillimetresPerRadian = 100;

    public static PoseError operator +(in PoseError a, in PoseError b) => new(a.Shift + b.Shift, a.Turn + b.Turn);

    public static PoseError operator -(in PoseError a, in PoseError b) => new(a.Shift - b.Shift, a.Turn - b.Turn);

    public static PoseError operator *(double scale, in PoseError a) => new(scale * a.Shift, scale * a.Turn);

    /// <summary>For an axis, the turn is the smallest that takes the true axis to the measured one.</summary>
    public static PoseError Between(in Pose measured, in Pose truth, Freedom freedom) =>
        new(measured.Position - truth.Position, freedom switch
        {
            Freedom.Full => measured.Rotation.Minus(truth.Rotation),
            Freedom.Axis => Rotation.Between(truth.Rotation.AxisZ, measured.Rotation.AxisZ).ToRotationVector(),
            _ => Vec3.Zero,
        });

    public static PoseError Of(in PosePair pair, Freedom freedom) => Between(pair.Measured, pair.Reference, freedom);

    public Pose AddTo(in Pose truth) => truth.Moved(Shift, Turn);

    public Pose RemoveFrom(in Pose measured) => measured.Moved(-Shift, -Turn);

    /// <summary>In mm², with turns scaled by <see cref="MillimetresPerRadian"/>.</summary>
    public double Dot(in PoseError other) =>
        Shift.Dot(other.Shift) + MillimetresPerRadian * MillimetresPerRadian * Turn.Dot(other.Turn);

    public void CopyTo(Span<double> values)
    {
        Shift.CopyTo(values);
        Turn.CopyTo(values[3..]);
    }
}
