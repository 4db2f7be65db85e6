using Fiducia.Catheters;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>One catheter in an operator's hand: it roams the chamber or follows its wall, turns, pauses, and bends each arm.</summary>
internal sealed class CatheterMotion
{
    // Standard deviations of curvature in rad/mm: what all arms share, what each adds, and its change along the arm.
    private const double SharedCurvature = 0.014, OwnCurvature = 0.003, CurvatureSlope = 0.006;

    // Longer than any stay outside the heart, so that a catheter comes back at an unrelated place.
    private const double SwapSkipSeconds = 97;

    // Standard deviations: of a slide along the sinus in mm, and of a folding arm's angle from the shaft and about it.
    private const double SinusSlide = 0.6, FoldSwing = 0.45, SideSwing = 0.35;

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
    private readonly Atrium? sinus;
    private readonly WallRoute? route;
    private readonly SmoothNoise[] folds = [];

    public CatheterMotion(Catheter catheter, PhantomOptions options, Atrium? atrium, SeededRandom random)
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
        if (options.Procedure is { } procedure && atrium is not null)
        {
            // Standard deviations in mm and radians of how the electrodes lie against the data sheet and the sensors.
            const double SpacingFlaw = 0.1, SlideFlaw = 0.3, TiltFlaw = 0.01;
            var mount = new Pose(random.Gaussian(SlideFlaw) * Vec3.UnitZ, Rotation.FromRotationVector(random.GaussianVector(TiltFlaw)));
            rest = [.. rest.Select(place => mount * place + random.Gaussian(SpacingFlaw) * Vec3.UnitZ)];
            sinus = procedure.InSinus.Contains(catheter.Name) ? atrium : null;
            route = new WallRoute(atrium, procedure.InVeins.Contains(catheter.Name), random);
            folds = procedure.Folding.Contains(catheter.Name) ? [.. arms.Select(_ => new SmoothNoise(random, 3))] : [];
        }
    }

    public Catheter Catheter { get; }

    public bool IsPresent(double time) => !faults.AnyActive(FaultKind.CatheterAbsent, time);

    /// <summary>The catheter's frame in that of the resting heart.</summary>
    public Pose PoseAt(double time)
    {
        double along = Progress(time);
        if (sinus is not null)
        {
            // Its middle lies along the sinus, which curves toward the catheter's −x.
            Vec3 middle = sinus.InSinus(SinusSlide * path.At(along / 3).X), outward = middle.Normalized();
            Vec3 forward = outward.Cross(sinus.InSinus(0).Cross(sinus.InSinus(-1))).Normalized();
            Rotation lying = Rotation.FromMatrix(Mat3.FromColumns(outward, forward.Cross(outward), forward));
            return new Pose(middle - lying * centroid, lying);
        }

        if (route is not null)
        {
            Span<Vec3> shape = stackalloc Vec3[rest.Length];
            ShapeAt(time, shape);
            return route.PoseAt(time, along, shape);
        }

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
        if (sinus is not null)
        {
            Curve(electrodes, sinus.InSinus(0).Length);
            return;
        }

        double along = Progress(time);
        Narrow(electrodes, time);
        Vec3 shared = SharedCurvature * sharedBend.At(along), slope = CurvatureSlope * bendSlope.At(along);
        for (int index = 0; index < arms.Length; index++)
        {
            Arm arm = arms[index];
            Vec3 curvature = shared + OwnCurvature * arm.Bend.At(along), restEnd = default, bentEnd = default;
            Rotation frame = folds.Length > 0 ? Fold(rest[arm.Electrodes[^1]], folds[index].At(along)) : Rotation.Identity;
            double travelled = 0;
            foreach (int electrode in arm.Electrodes)
            {
                Vec3 unbent = electrodes[electrode], link = unbent - restEnd;
                double length = link.Length, fromMiddle = (travelled + length / 2) / arm.Length - 0.5;
                Vec3 halfTurn = bending * length / 2 * (Compliance * (curvature + 2 * fromMiddle * slope));
                Rotation half = Rotation.FromRotationVector(halfTurn);
                electrodes[electrode] = bentEnd += frame * half * link;
                (frame, restEnd, travelled) = (frame * half * half, unbent, travelled + length);
            }
        }
    }

    // An arm is mostly pressed toward the shaft's line, and swings about it.
    private static Rotation Fold(Vec3 tip, Vec3 swing)
    {
        const double UsualFold = -0.45;
        Vec3 outward = Vec3.UnitZ.Cross(tip).Normalized();
        return Rotation.FromRotationVector(SideSwing * swing.Y * Vec3.UnitZ) * Rotation.FromRotationVector(
            (UsualFold + FoldSwing * swing.X) * outward);
    }

    private void Curve(Span<Vec3> electrodes, double radius)
    {
        foreach (ref Vec3 electrode in electrodes[..rest.Length])
        {
            (double sin, double cos) = Math.SinCos((electrode.Z - centroid.Z) / radius);
            electrode += new Vec3(radius * (cos - 1), 0, centroid.Z + radius * sin - electrode.Z);
        }
    }

    // A ring that narrows winds further round the shaft's line, and keeps its lengths.
    private void Narrow(Span<Vec3> electrodes, double time)
    {
        foreach (Arm arm in route is null ? [] : arms)
        {
            Vec3 before = rest[arm.Electrodes[0]] with { Z = 0 };
            double share = route!.Narrowing(time, before.Length), wound = 0;
            foreach (int e in share < 1 ? arm.Electrodes : [])
            {
                Vec3 across = rest[e] with { Z = 0 };
                (wound, before) = (wound + Math.Atan2(before.Cross(across).Z, before.Dot(across)), across);
                electrodes[e] = share * (Rotation.FromRotationVector((wound / share - wound) * Vec3.UnitZ) * across)
                    + rest[e].Z * Vec3.UnitZ;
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
        double moving = time - (route?.PausedFor(time) ?? 0);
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
