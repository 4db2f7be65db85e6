using Fiducia.Distortion;
using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Distortion;

/// <summary>
/// An electromagnetic tracker near metal. It solves each pose from coil signals as a real one does, so its error depends
/// on direction as well as place, its noise grows with distance, and neither is a polynomial. Not for several threads.
/// </summary>
/// <param name="seed">Sets the poses and the noise.</param>
/// <param name="freedom">A 6-DoF sensor has two coils, along its z and x axes; the others have one.</param>
/// <param name="metal">0 for none; 1 gives errors of about 1.2 mm.</param>
/// <param name="noise">0 for none; 1 gives a jitter of about 0.1 mm.</param>
internal sealed class TrackerPhantom(long seed, Freedom freedom = Freedom.Axis, double metal = 1, double noise = 1)
{
    private const double SignalNoise = 3e-4 * CoilSignals.TypicalField, WildMm = 40;

    private readonly FieldGenerator generator = new(metal);
    private readonly SeededRandom poses = new(seed), jitter = new(seed, 1);
    private readonly LeastSquares solver = new();

    /// <summary>The middle of the working volume.</summary>
    public static Vec3 Centre => new(0, 0, -270);

    public static Vec3 HalfSize => new(150, 150, 100);

    /// <summary>What the tracker reports for a sensor at this pose.</summary>
    public Pose Read(in Pose truth)
    {
        var sensor = new PoseBlock("sensor", truth);
        solver.Clear();
        foreach (Vec3 axis in freedom == Freedom.Full ? (Vec3[])[Vec3.UnitZ, Vec3.UnitX] : [Vec3.UnitZ])
        {
            (Vec3 position, Vec3 n) = (truth.Position, truth.Rotation * axis);
            double[] signals = [.. generator.Coils.Select(
                (_, k) => n.Dot(generator.TrueField(k, position)) + jitter.Gaussian(noise * SignalNoise))];
            solver.Add(new CoilSignals(generator.Coils, sensor, axis, signals));
        }

        solver.Solve();
        return PoseError.Between(sensor.Value, truth, freedom).AddTo(truth);
    }

    /// <summary>Poses anywhere in the volume, pointing any way.</summary>
    public PosePair[] Freehand(int count) => [.. Enumerable.Range(0, count).Select(_ =>
        Pair(new Pose(Place(poses.Uniform(-1, 1), poses.Uniform(-1, 1), poses.Uniform(-1, 1)), AnyRotation())))];

    /// <summary>The same few rotations at each place of a grid that fills the volume.</summary>
    public PosePair[] Fixture(int side = 6, int rotations = 12)
    {
        double[] steps = [.. Enumerable.Range(0, side).Select(i => 2.0 * i / (side - 1) - 1)];
        Rotation[] held = [.. Enumerable.Range(0, rotations).Select(_ => AnyRotation())];
        IEnumerable<Vec3> places = from z in steps from y in steps from x in steps select Place(x, y, z);
        return [.. from rotation in held from place in places select Pair(new Pose(place, rotation))];
    }

    /// <summary>A smooth, uneven sweep of the volume by hand, as the true pose at any time.</summary>
    public Func<double, Pose> Sweep()
    {
        (double Rate, double Phase)[] waves =
            [.. Enumerable.Range(0, 12).Select(_ => (poses.Uniform(0.2, 1.5), poses.Uniform(0, 2 * Math.PI)))];
        return time =>
        {
            double Wave(int k) => 0.7 * Math.Sin(waves[k].Rate * time + waves[k].Phase) +
                0.3 * Math.Sin(2 * waves[k + 6].Rate * time + waves[k + 6].Phase);
            return new Pose(
                Place(Wave(0), Wave(1), Wave(2)), Rotation.FromRotationVector(1.2 * new Vec3(Wave(3), Wave(4), Wave(5))));
        };
    }

    /// <summary>Throws some readings far off, as a tracker's glitches do, and says which.</summary>
    public int[] Spoil(PosePair[] pairs, int count)
    {
        int[] rows = [.. Enumerable.Range(0, pairs.Length)];
        poses.Shuffle<int>(rows);
        foreach (int row in rows[..count])
        {
            Vec3 jump = poses.Uniform(1, 3) * WildMm * poses.Direction();
            pairs[row] = pairs[row] with { Measured = pairs[row].Measured.Moved(jump, Vec3.Zero) };
        }

        return [.. rows[..count].Order()];
    }

    private static Vec3 Place(double x, double y, double z) => Centre + new Vec3(x * HalfSize.X, y * HalfSize.Y, z * HalfSize.Z);

    // Without orientations nothing could be learned of their effect, so such a sensor is held upright.
    private Rotation AnyRotation() => freedom == Freedom.Position ? Rotation.Identity : poses.AnyRotation();

    private PosePair Pair(in Pose truth) => new(Read(truth), truth);
}
