using Fiducia.Catheters;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>One catheter in an operator's hand: it roams the chamber, turns, pauses, and bends each arm.</summary>
internal sealed class CatheterMotion
{
    // Standard deviations of curvature in rad/mm: what all arms share, what each adds, and its change along the arm.
    private const double SharedCurvature = 0.014, OwnCurvature = 0.003, CurvatureSlope = 0.006;

    // Longer than any stay outside the heart, so that a catheter comes back at an unrelated place.
    private const double SwapSkipSeconds = 97;

    private static readonly Vec3 ChamberRadii = new(40, 30, 36);

    // A catheter bends more easily than it twists about its shaft.
    private static readonly Mat3 Compliance = Mat3.Diagonal(1, 1, 0.4);

    private readonly Vec3[] rest;
    private readonly Arm[] arms;
    private readonly Vec3 centroid, roamRadii;
    private readonly Rotation attitude;
    private readonly UnevenClock progress;
    private readonly SmoothNoise path, turn, secondTurn, sharedBend, bendSlope;
    private readonly PhantomFault[] faults;
    private readonly double bending;

    public CatheterMotion(Catheter catheter, PhantomOptions options, SeededRandom random)
    {
        Catheter = catheter;
        rest = [.. catheter.Electrodes.Select(electrode => electrode.Position)];
        centroid = Vec3.Mean(rest);

        // A large catheter has less room.
        double room = Math.Max(0.3, 1 - rest.Max(centroid.DistanceTo) / 65);
        roamRadii = room * ChamberRadii;
        attitude = random.AnyRotation();
        progress = new UnevenClock(random, options.Speed, swing: 0.98, period: 20);
        (path, turn, secondTurn) = (new(random, 1.1), new(random, 2), new(random, 3));
        (sharedBend, bendSlope) = (new(random, 2), new(random, 2.5));
        List<string> names = [.. catheter.Electrodes.Select(electrode => electrode.Name)];
        arms = [.. catheter.Arms.Select(arm => CreateArm([.. arm.Select(name => names.IndexOf(name))], random))];
        faults = [.. options.Faults.Where(fault => fault.ConcernsCatheter && fault.Subject == catheter.Name)];
        bending = options.Bending;
    }

    public Catheter Catheter { get; }

    public bool IsPresent(double time) => !faults.AnyActive(FaultKind.CatheterAbsent, time);

    /// <summary>The catheter's frame in that of the resting heart.</summary>
    public Pose PoseAt(double time)
    {
        double along = Progress(time);
        Vec3 wander = path.At(along);
        Vec3 inBall = wander / Math.Sqrt(1 + wander.LengthSquared);
        Vec3 centre = Mat3.Diagonal(roamRadii.X, roamRadii.Y, roamRadii.Z) * inBall;
        foreach (PhantomFault fault in faults)
        {
            if (fault.Kind == FaultKind.CatheterLeaves)
            {
                // Down the vein, which leaves little room to roam.
                centre = Vec3.Lerp(centre, 0.3 * centre + new Vec3(-15, 0, -fault.SizeOrDefault), fault.Envelope(time));
            }
        }

        Rotation rotation = attitude.Turned(0.6 * turn.At(along)).Turned(0.7 * secondTurn.At(along));
        return new Pose(centre - rotation * centroid, rotation);
    }

    /// <summary>
    /// The electrodes in the catheter's frame. Each link of an arm turns by curvature × length, and keeps its length.
    /// </summary>
    public void ShapeAt(double time, Span<Vec3> electrodes)
    {
        rest.CopyTo(electrodes);
        double along = Progress(time);
        Vec3 shared = SharedCurvature * sharedBend.At(along), slope = CurvatureSlope * bendSlope.At(along);
        foreach (Arm arm in arms)
        {
            Vec3 curvature = shared + OwnCurvature * arm.Bend.At(along), restEnd = default, bentEnd = default;
            Rotation frame = Rotation.Identity;
            double travelled = 0;
            foreach (int electrode in arm.Electrodes)
            {
                Vec3 link = rest[electrode] - restEnd;
                double length = link.Length, fromMiddle = (travelled + length / 2) / arm.Length - 0.5;
                Vec3 halfTurn = bending * length / 2 * (Compliance * (curvature + 2 * fromMiddle * slope));
                Rotation half = Rotation.FromRotationVector(halfTurn);
                electrodes[electrode] = bentEnd += frame * half * link;
                (frame, restEnd, travelled) = (frame * half * half, rest[electrode], travelled + length);
            }
        }
    }

    private Arm CreateArm(int[] electrodes, SeededRandom random)
    {
        double length = electrodes.Select((e, k) => rest[e].DistanceTo(k == 0 ? Vec3.Zero : rest[electrodes[k - 1]])).Sum();
        return new Arm(electrodes, Math.Max(length, 1), new SmoothNoise(random, 1.5));
    }

    private double Progress(double time)
    {
        double moving = time;
        foreach (PhantomFault fault in faults)
        {
            moving += fault.Kind switch
            {
                FaultKind.CatheterStill => -fault.EnvelopeIntegral(time),
                FaultKind.CatheterAbsent when time >= fault.Start => SwapSkipSeconds,
                _ => 0,
            };
        }

        return progress.At(moving);
    }

    private sealed record Arm(int[] Electrodes, double Length, SmoothNoise Bend);
}
