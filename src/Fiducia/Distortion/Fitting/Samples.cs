using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Distortion;

/// <summary>Pairs made ready for fitting: their errors, which are kept, and their folds by place and by direction.</summary>
internal sealed class Samples
{
    // Fewer cannot both fit a gradient and test it.
    private const int MinPlaces = 8;

    // Rows within this share of the samples' extent are one place: repeats, other directions, or a path's next readings.
    private const double PlaceShare = 0.04;

    // Small sets can afford more folds, and suffer most from what a fold withholds.
    private const int FewRows = 500, FoldsOfFew = 10, FoldsOfMany = 5, DirectionFolds = 6, SweepStretches = 10;

    // With more distinct directions than this, any new direction lies close to a sampled one.
    private const int MaxFixtureDirections = 60;

    // Local means reach at least this share of the diagonal, and span about this many rows.
    private const double SmoothingShare = 0.06, SmoothingRows = 12;

    private readonly Groups placeGroups;

    public Samples(IReadOnlyList<PosePair> pairs, Freedom freedom)
        : this(pairs, freedom, [.. pairs.Select(pair => PoseError.Of(pair, freedom))], GroupPlaces(pairs),
            [.. Enumerable.Range(0, pairs.Count)])
    {
    }

    private Samples(IReadOnlyList<PosePair> pairs, Freedom freedom, PoseError[] errors, Groups placeGroups, int[] kept)
    {
        (Pairs, Freedom, Errors, this.placeGroups, Kept) = (pairs, freedom, errors, placeGroups, kept);
        Places = [.. kept.DistinctBy(row => placeGroups.GroupOf[row]).Select(PositionOf)];
        if (Places.Length < MinPlaces)
        {
            throw new FiduciaException(
                $"A fit needs pairs from at least {MinPlaces} different places, and these come from {Places.Length}. " +
                "Sample through the whole volume that you will work in.");
        }

        Box = SampledBox.Around([.. kept.Select(PositionOf)]);
        Spacing = Statistics.Median(Places.Select(a => Math.Sqrt(Places.Where(b => b != a).Min(b => (a - b).LengthSquared))));

        Groups? axes = freedom >= Freedom.Axis ? GroupAxes(Vec3.UnitZ) : null, rolls = freedom == Freedom.Full
            ? GroupAxes(Vec3.UnitX)
            : null;
        AxisVaries = freedom >= Freedom.Axis && Varies(axes, Vec3.UnitZ);
        RollVaries = freedom == Freedom.Full && Varies(rolls, Vec3.UnitX);
        IsSweep = (AxisVaries || RollVaries) && FollowsPath();
        ByPlace = Folds.Deal(IsSweep ? Stretches() : placeGroups, pairs.Count <= FewRows ? FoldsOfFew : FoldsOfMany);
        ByDirection = (AxisVaries ? axes : rolls) is { Count: > 1 } groups && (AxisVaries || RollVaries)
            ? Folds.Deal(groups, DirectionFolds)
            : null;
    }

    public IReadOnlyList<PosePair> Pairs { get; }

    public Freedom Freedom { get; }

    public PoseError[] Errors { get; }

    /// <summary>The rows that are not wild.</summary>
    public int[] Kept { get; }

    /// <summary>A position from each place.</summary>
    public Vec3[] Places { get; }

    /// <summary>The median distance from a place to the next, in mm.</summary>
    public double Spacing { get; }

    public SampledBox Box { get; }

    public bool AxisVaries { get; }

    public bool RollVaries { get; }

    /// <summary>
    /// The sensor turned as it moved along a path. The next place on the path then gives away a held-out one's direction,
    /// so whole stretches of the path are held out instead.
    /// </summary>
    public bool IsSweep { get; }

    public Folds ByPlace { get; }

    /// <summary>
    /// Present when the sensor took only a few directions, as on a fixture. Held-out places then share those directions,
    /// and say nothing about the ones between them.
    /// </summary>
    public Folds? ByDirection { get; }

    public Folds[] Splits => ByDirection is null ? [ByPlace] : [ByPlace, ByDirection];

    public Samples Keeping(int[] rows) => new(Pairs, Freedom, Errors, placeGroups, rows);

    public Samples WithErrors(PoseError[] errors) => new(Pairs, Freedom, errors, placeGroups, Kept);

    /// <summary>The mean of a quantity over the kept rows near each node, with weights 1 / (d² + h²)⁴.</summary>
    public BoxGrid LocalMean(Func<int, double> valueOf)
    {
        (Vec3 Position, double Sum, int Rows)[] places =
            [.. Kept.GroupBy(row => placeGroups.GroupOf[row])
                .Select(rows => (PositionOf(rows.First()), rows.Sum(valueOf), rows.Count()))];
        double reach =
            Math.Max(SmoothingShare * Box.Diagonal, Spacing * Math.Cbrt(Math.Max(1, SmoothingRows * places.Length / Kept.Length)));
        return BoxGrid.Of(Box, node =>
        {
            double sum = 0, rows = 0;
            foreach ((Vec3 Position, double Sum, int Rows) place in places)
            {
                double near = 1 / (1 + (place.Position - node).LengthSquared / (reach * reach)), weight = near * near * near * near;
                (sum, rows) = (sum + weight * place.Sum, rows + weight * place.Rows);
            }

            return sum / rows;
        });
    }

    private static Groups GroupPlaces(IReadOnlyList<PosePair> pairs)
    {
        // Quantiles, so that a few wild positions cannot merge all the others; and never less than a sensor's own size.
        const double Trim = 0.02, LeastRadiusMm = 1;
        Vec3[] positions = [.. pairs.Select(pair => pair.Reference.Position)];
        double radius = Math.Max(LeastRadiusMm, PlaceShare * new Vec3(Extent(0), Extent(1), Extent(2)).Length);
        return Groups.Gather<Vec3>(positions, (a, b) => (a - b).LengthSquared <= radius * radius)!;

        double Extent(int axis) =>
            Statistics.Quantile(positions.Select(p => p[axis]), 1 - Trim) - Statistics.Quantile(
                positions.Select(p => p[axis]), Trim);
    }

    private Vec3 PositionOf(int row) => Pairs[row].Reference.Position;

    // Most steps from one place to another are far shorter than the places are apart.
    private bool FollowsPath() => Spacing / 2 > Statistics.Median(Enumerable.Range(1, Pairs.Count - 1)
        .Where(row => placeGroups.GroupOf[row] != placeGroups.GroupOf[row - 1])
        .Select(row => PositionOf(row).DistanceTo(PositionOf(row - 1))));

    private Groups Stretches() => Groups.Gather<int>(
        [.. Enumerable.Range(0, Pairs.Count)], (leader, row) => (long)(row - leader) * SweepStretches < Pairs.Count)!;

    // Opposite directions go together, since either would give the other away.
    private Groups? GroupAxes(Vec3 axis)
    {
        double cosine = Math.Cos(SampledDirections.SameDirection);
        Vec3[] axes = [.. Pairs.Select(pair => pair.Reference.Rotation * axis)];
        return Groups.Gather<Vec3>(axes, (a, b) => Math.Abs(a.Dot(b)) >= cosine, MaxFixtureDirections);
    }

    // Only if a tenth of the rows point well away from the commonest direction: a few strays determine nothing.
    private bool Varies(Groups? groups, Vec3 axis)
    {
        if (groups is null)
        {
            return true;
        }

        int commonest = groups.Leaders[Kept.CountBy(row => groups.GroupOf[row]).MaxBy(group => group.Value).Key];
        Vec3 usual = Pairs[commonest].Reference.Rotation * axis;
        return Kept.Count(row => (Pairs[row].Reference.Rotation * axis)
            .AngleTo(usual) > SampledDirections.SameDirection) > Kept.Length / 10;
    }
}
