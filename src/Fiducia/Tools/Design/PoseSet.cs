using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tools;

/// <summary>Where the reference lies in the tracker's field, and where the tool is held against it.</summary>
internal readonly record struct Placement(Pose ReferenceToTracker, Pose ToolToReference)
{
    public Pose ToolToTracker => ReferenceToTracker * ToolToReference;
}

/// <summary>Poses about a centre: shifts along, and turns about, the outer frame's x, then y, then z axis.</summary>
/// <param name="Centre">The middle pose.</param>
/// <param name="Reach">The largest shift to either side, in mm.</param>
/// <param name="Turn">The largest turn to either side, in radians.</param>
internal sealed record PoseRange(Pose Centre, Vec3 Reach = default, Vec3 Turn = default)
{
    public static Rotation FromAngles(Vec3 radians) =>
        Rotation.FromRotationVector(radians.Z * Vec3.UnitZ)
        * Rotation.FromRotationVector(radians.Y * Vec3.UnitY)
        * Rotation.FromRotationVector(radians.X * Vec3.UnitX);

    public Pose Draw(SeededRandom random) =>
        new(Centre.Position + Within(Reach, random), FromAngles(Within(Turn, random)) * Centre.Rotation);

    private static Vec3 Within(Vec3 limit, SeededRandom random) =>
        new(random.Uniform(-limit.X, limit.X), random.Uniform(-limit.Y, limit.Y), random.Uniform(-limit.Z, limit.Z));
}

/// <summary>The poses of a simulation, made on demand. Ranges place the tool's tip, so that unlike tools compare fairly.</summary>
internal sealed class PoseSet
{
    /// <summary>Twenty times the thesis's sweep.</summary>
    public const int MostPoses = 2_000_000;

    private readonly Func<int, Vec3, Placement> poseAt;

    private PoseSet(int count, int posesAPlace, Func<int, Vec3, Placement> poseAt) =>
        (Count, PosesAPlace, this.poseAt) = (count, posesAPlace, poseAt);

    public int Count { get; }

    /// <summary>How many poses in a row share one place.</summary>
    public int PosesAPlace { get; }

    /// <summary>Poses of the tool's own frame.</summary>
    public static PoseSet Of(IReadOnlyList<Placement> pairs) => new(pairs.Count, 1, (index, _) => pairs[index]);

    /// <summary>Every orientation of a grid at every place of a grid, with the reference still.</summary>
    public static PoseSet Sweep(Pose referenceToTracker, PoseRange tip, double step, double turnStep)
    {
        double count = GridSize(tip.Reach, step) * GridSize(tip.Turn, turnStep);
        if (!(count <= MostPoses))
        {
            throw new FiduciaException(FormattableString.Invariant(
                $"This range of motion has {count:0} poses, and the limit is {MostPoses}. Take larger steps or a smaller range."));
        }

        Vec3[] places = [.. Grid(tip.Reach, step).Select(shift => tip.Centre.Position + shift)];
        Rotation[] turns = [.. Grid(tip.Turn, turnStep).Select(angles => PoseRange.FromAngles(angles) * tip.Centre.Rotation)];
        return new PoseSet(
            places.Length * turns.Length,
            turns.Length,
            (index, toolTip) =>
                new Placement(referenceToTracker, WithTipAt(places[index / turns.Length], turns[index % turns.Length], toolTip)));
    }

    /// <summary>The reference anywhere in its range, and the tip anywhere in its own range about the reference.</summary>
    public static PoseSet Random(PoseRange reference, PoseRange tip, int count, SeededRandom random)
    {
        (Pose Reference, Pose Tip)[] drawn =
            [.. Enumerable.Range(0, count).Select(_ => (reference.Draw(random), tip.Draw(random)))];
        return new PoseSet(count, 1, (index, toolTip) =>
            new Placement(drawn[index].Reference, WithTipAt(drawn[index].Tip.Position, drawn[index].Tip.Rotation, toolTip)));
    }

    /// <summary>Each pose several times in a row, for several draws of the noise.</summary>
    public PoseSet Repeated(int times) => (long)times * Count <= MostPoses
        ? new PoseSet(times * Count, times * PosesAPlace, (index, toolTip) => poseAt(index / times, toolTip))
        : throw new FiduciaException($"{Count} poses, {times} times each, pass the limit of {MostPoses}. Take fewer repeats.");

    public Placement At(int index, Vec3 toolTip) => poseAt(index, toolTip);

    private static Pose WithTipAt(Vec3 place, in Rotation rotation, Vec3 tip) => new(place - rotation * tip, rotation);

    // As many whole steps as fit into the range, centred in it.
    private static double StepCount(double limit, double step) => Math.Floor(2 * limit / step + 1e-9) + 1;

    private static double GridSize(Vec3 limit, double step) =>
        StepCount(limit.X, step) * StepCount(limit.Y, step) * StepCount(limit.Z, step);

    private static IEnumerable<double> Steps(double limit, double step)
    {
        int count = (int)StepCount(limit, step);
        return Enumerable.Range(0, count).Select(i => (i - (count - 1) / 2.0) * step);
    }

    private static IEnumerable<Vec3> Grid(Vec3 limit, double step) =>
        from z in Steps(limit.Z, step)
        from y in Steps(limit.Y, step)
        from x in Steps(limit.X, step)
        select new Vec3(x, y, z);
}
