using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>A catheter's way through a procedure: it points at the wall and slides along it, and may visit each vein in turn.</summary>
internal sealed class WallRoute(Atrium atrium, bool visitsVeins, SeededRandom random)
{
    // In seconds: from one visit to the next, to turn toward the vein, to advance, and to stay.
    private const double Period = 21, Turning = 2, Advancing = 1.5, Staying = 4;

    // In mm: the electrodes keep this far inside the wall, on the whole, and go this far past a vein's mouth.
    private const double Clearance = 1.5, Depth = 13;

    private readonly double firstVisit = random.Uniform(16, 28);
    private readonly int firstVein = random.Index(atrium.Veins.Length);
    private readonly Rotation attitude = random.AnyRotation();
    private readonly SmoothNoise sweep = new(random, 2.2), secondSweep = new(random, 3.5), lean = new(random, 1.5);

    /// <summary>The seconds so far in which it has not been sliding.</summary>
    public double PausedFor(double time)
    {
        const double Length = Turning + 2 * Advancing + Staying;
        (int visit, double since) = Visit(time);
        return visit < 0
            ? 0 : visit * Length + Turning * (Easing.Integral(since / Turning) - Easing.Integral((since - Length) / Turning));
    }

    /// <summary>The share of its width that a catheter of this radius keeps.</summary>
    public double Narrowing(double time, double radius) =>
        double.Lerp(1, Math.Min(1, (VeinOf(Visit(time).Index).Radius - 1) / radius), Advance(time));

    /// <summary>The pose that brings these electrodes to the wall, after so many seconds of sliding.</summary>
    public Pose PoseAt(double time, double progress, ReadOnlySpan<Vec3> electrodes)
    {
        (int visit, double since) = Visit(time);
        double turned = visit < 0 ? 0 : Easing.Step(since / Turning) - Easing.Step((since - Turning - 2 * Advancing - Staying) / Turning);
        Rotation heading = attitude.Turned(1.2 * sweep.At(progress)).Turned(1.3 * secondSweep.At(progress));
        heading = heading.Turned(turned * Rotation.Between(heading.AxisZ, VeinOf(visit).Direction).ToRotationVector());
        Rotation rotation = heading.Turned(0.25 * (1 - turned) * lean.At(progress));
        Vec3 centroid = Vec3.Zero;
        foreach (Vec3 electrode in electrodes)
        {
            centroid += electrode / electrodes.Length;
        }

        // Draws back until a soft maximum of the electrodes' distances beyond the wall is the clearance.
        double mouth = atrium.Reach(heading.AxisZ), reach = mouth;
        for (int round = 0; round < 4; round++)
        {
            double sum = 0;
            foreach (Vec3 electrode in electrodes)
            {
                Vec3 place = reach * heading.AxisZ + rotation * (electrode - centroid);
                sum += Math.Exp(place.Length - atrium.Reach(place.Normalized()));
            }

            reach = Math.Max(0, reach - Math.Log(sum) - Clearance / 2);
        }

        return new Pose(double.Lerp(reach, mouth + Depth, Advance(time)) * heading.AxisZ - rotation * centroid, rotation);
    }

    private (Vec3 Direction, double Radius) VeinOf(int visit) => atrium.Veins[(firstVein + Math.Max(0, visit)) % atrium.Veins.Length];

    private (int Index, double Since) Visit(double time) =>
        visitsVeins && time >= firstVisit ? ((int)((time - firstVisit) / Period), (time - firstVisit) % Period) : (-1, 0);

    private double Advance(double time)
    {
        double since = Visit(time).Since - Turning;
        return Easing.Step(since / Advancing) - Easing.Step((since - Advancing - Staying) / Advancing);
    }
}
