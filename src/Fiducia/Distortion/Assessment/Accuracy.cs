using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Distortion;

/// <summary>The errors of the pairs whose true axis lies nearest one base direction.</summary>
internal sealed record DirectionError(Vec3 Direction, int Pairs, double RmsMm, double RmsDeg);

/// <summary>
/// A tracker's errors against a reference in its own frame. Angles are in degrees, and null without orientations.
/// </summary>
internal sealed class Accuracy
{
    private const int DirectionBins = 14;

    public Accuracy(IReadOnlyList<PosePair> pairs, Freedom freedom)
    {
        Pairs = pairs;
        PoseError[] errors = [.. pairs.Select(pair => PoseError.Of(pair, freedom))];
        Distances = [.. pairs.Select(pair => pair.Reference.Position.Length)];
        Shifts = [.. errors.Select(error => error.Shift)];
        Position = VectorSpread.Of(Shifts);
        PositionTrend = Trend.Of(Distances, [.. Shifts.Select(shift => shift.Length)]);
        if (freedom == Freedom.Position)
        {
            return;
        }

        Vec3[] turns = Turns = [.. errors.Select(error => double.RadiansToDegrees(1) * error.Turn)];
        Orientation = VectorSpread.Of(turns);
        OrientationTrend = Trend.Of(Distances, [.. turns.Select(turn => turn.Length)]);
        IReadOnlyList<Vec3> bins = new BaseDirections(DirectionBins).Directions;
        ILookup<Vec3, int> rows = Enumerable.Range(0, pairs.Count)
            .ToLookup(row => bins.MaxBy(pairs[row].Reference.Rotation.AxisZ.Dot));
        ByDirection = [.. bins.Where(rows.Contains).Select(bin => new DirectionError(
            bin, rows[bin].Count(), Statistics.Rms(rows[bin].Select(row => Shifts[row].Length)),
                Statistics.Rms(rows[bin].Select(row => turns[row].Length))))];
    }

    public IReadOnlyList<PosePair> Pairs { get; }

    /// <summary>From the origin of the tracker's frame, which is normally its field generator.</summary>
    public double[] Distances { get; }

    public Vec3[] Shifts { get; }

    public Vec3[]? Turns { get; }

    public VectorSpread Position { get; }

    public VectorSpread? Orientation { get; }

    public Trend? PositionTrend { get; }

    public Trend? OrientationTrend { get; }

    public IReadOnlyList<DirectionError> ByDirection { get; } = [];
}
