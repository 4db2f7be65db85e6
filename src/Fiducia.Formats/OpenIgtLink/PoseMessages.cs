using Fiducia.Geometry;

namespace Fiducia.Formats.OpenIgtLink;

/// <summary>The upper three rows of a 4 × 4 matrix, sent a column at a time.</summary>
internal readonly record struct IgtlMatrix(Vec3 X, Vec3 Y, Vec3 Z, Vec3 Position)
{
    // Some trackers print their matrices with three decimals.
    private const double Tolerance = 0.01;

    public static IgtlMatrix Of(in Pose pose) =>
        new(pose.Rotation * Vec3.UnitX, pose.Rotation * Vec3.UnitY, pose.Rotation.AxisZ, pose.Position);

    public static IgtlMatrix Read(ref IgtlFields fields) =>
        new(fields.Vector(), fields.Vector(), fields.Vector(), fields.Vector());

    public void Write(IgtlWriter writer) => writer.Vector(X).Vector(Y).Vector(Z).Vector(Position);

    /// <summary>Null unless the matrix is a turn and a shift: no scale, shear, mirror or NaN.</summary>
    public Pose? ToPose() => Position.IsFinite && Math.Abs(X.Length - 1) < Tolerance && Math.Abs(Y.Length - 1) < Tolerance
        && Math.Abs(X.Dot(Y)) < Tolerance && X.Cross(Y).DistanceTo(Z) < 2 * Tolerance
        ? new Pose(Position, Rotation.FromMatrix(Mat3.FromColumns(X, Y, Z)))
        : null;
}

internal sealed record TransformMessage(IgtlMatrix Matrix) : IgtlMessage
{
    public override string Type => "TRANSFORM";

    protected override void WriteContent(IgtlWriter content) => Matrix.Write(content);
}

/// <summary>A position and a quaternion, scalar last. A sender may leave out the scalar, or the whole quaternion.</summary>
internal sealed record PositionMessage(Vec3 Position, (Vec3 Vector, double W)? Quaternion) : IgtlMessage
{
    public override string Type => "POSITION";

    public Freedom Freedom => Quaternion is null ? Freedom.Position : Freedom.Full;

    public static PositionMessage Read(ref IgtlFields fields)
    {
        Vec3 position = fields.Vector();
        if (fields.Remaining == 0)
        {
            return new(position, null);
        }

        Vec3 vector = fields.Vector();
        return new(
            position, (vector, fields.Remaining > 0 ? fields.Float32() : Math.Sqrt(Math.Max(0, 1 - vector.LengthSquared))));
    }

    /// <summary>Null when a number is not finite, or the quaternion is far from unit length.</summary>
    public Pose? ToPose()
    {
        (Vec3 v, double w) = Quaternion ?? (Vec3.Zero, 1);
        return Position.IsFinite && v.LengthSquared + w * w is > 0.5 and < 2
            ? new Pose(Position, Rotation.FromQuaternion(w, v.X, v.Y, v.Z))
            : null;
    }

    protected override void WriteContent(IgtlWriter content)
    {
        content.Vector(Position);
        if (Quaternion is var (vector, w))
        {
            content.Vector(vector).Float32(w);
        }
    }
}

internal enum TrackedKind : byte
{
    Tracker = 1,
    SixDegrees = 2,
    ThreeDegrees = 3,
    FiveDegrees = 4,
}

internal static class TrackedKinds
{
    public static Freedom ToFreedom(this TrackedKind kind) =>
        kind == TrackedKind.ThreeDegrees ? Freedom.Position : kind == TrackedKind.FiveDegrees ? Freedom.Axis : Freedom.Full;

    public static TrackedKind ToKind(this Freedom freedom) =>
        freedom == Freedom.Position ? TrackedKind.ThreeDegrees
        : freedom == Freedom.Axis ? TrackedKind.FiveDegrees
        : TrackedKind.SixDegrees;
}

internal readonly record struct TrackedElement(string Name, TrackedKind Kind, IgtlMatrix Matrix);

/// <summary>Every instrument that is seen in one frame.</summary>
internal sealed record TrackingDataMessage(IReadOnlyList<TrackedElement> Elements) : IgtlMessage
{
    public override string Type => "TDATA";

    public static TrackingDataMessage Read(ref IgtlFields fields) => Read(ref fields, quaternions: false);

    /// <summary>QTDATA, which has a position and a quaternion in place of each matrix.</summary>
    public static TrackingDataMessage ReadQuaternions(ref IgtlFields fields) => Read(ref fields, quaternions: true);

    protected override void WriteContent(IgtlWriter content)
    {
        foreach (TrackedElement element in Elements)
        {
            element.Matrix.Write(content.Text(element.Name, NameLength).Bytes((byte)element.Kind, 0));
        }
    }

    private static TrackingDataMessage Read(ref IgtlFields fields, bool quaternions)
    {
        List<TrackedElement> elements = [];
        while (fields.Remaining > 0)
        {
            (string name, var kind) = (fields.Text(NameLength), (TrackedKind)fields.Bytes(2)[0]);
            elements.Add(new(name, kind, !quaternions ? IgtlMatrix.Read(ref fields)
                : new PositionMessage(fields.Vector(), (fields.Vector(), fields.Float32())).ToPose() is { } pose ? IgtlMatrix.Of(pose)
                : default));
        }

        return new(elements);
    }
}

/// <summary>Asks for TDATA, at most one frame in so many milliseconds.</summary>
internal sealed record StartTrackingMessage(uint IntervalMs, string Frame = "") : IgtlMessage
{
    private const int FrameLength = 32;

    public override string Type => "STT_TDATA";

    public static StartTrackingMessage Read(ref IgtlFields fields) =>
        new(fields.UInt32(), fields.Text(Math.Min(FrameLength, fields.Remaining)));

    protected override void WriteContent(IgtlWriter content) => content.UInt32(IntervalMs).Text(Frame, FrameLength);
}

/// <summary>Answers a start or a stop of TDATA.</summary>
internal sealed record TrackingReplyMessage(bool Failed) : IgtlMessage
{
    public override string Type => "RTS_TDATA";

    protected override void WriteContent(IgtlWriter content) => content.Bytes(Failed ? (byte)1 : (byte)0);
}

/// <param name="Name">At most 64 bytes.</param>
/// <param name="Group">At most 32 bytes.</param>
/// <param name="Rgba">Red in the highest byte.</param>
/// <param name="Position">In mm.</param>
/// <param name="Diameter">In mm.</param>
/// <param name="Owner">The image that the point belongs to, if any.</param>
internal readonly record struct IgtlPoint(
    string Name, string Group, uint Rgba, Vec3 Position, double Diameter, string Owner = "");

internal sealed record PointMessage(IReadOnlyList<IgtlPoint> Points) : IgtlMessage
{
    private const int PointNameLength = 64, GroupLength = 32;

    public override string Type => "POINT";

    public static PointMessage Read(ref IgtlFields fields)
    {
        List<IgtlPoint> points = [];
        while (fields.Remaining > 0)
        {
            points.Add(new(
                fields.Text(PointNameLength), fields.Text(GroupLength), fields.UInt32(), fields.Vector(), fields.Float32(),
                fields.Text(NameLength)));
        }

        return new(points);
    }

    protected override void WriteContent(IgtlWriter content)
    {
        foreach (IgtlPoint point in Points)
        {
            content.Text(point.Name, PointNameLength).Text(point.Group, GroupLength).UInt32(point.Rgba)
                .Vector(point.Position).Float32(point.Diameter).Text(point.Owner, NameLength);
        }
    }
}
