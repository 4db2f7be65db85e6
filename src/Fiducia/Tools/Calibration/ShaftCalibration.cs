using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tools;

/// <summary>A tool's shaft, found from poses recorded while it spun in a groove: the one direction that stayed put.</summary>
public sealed record ShaftCalibration
{
    private const int FewestPoses = 4;

    // A uniform turn through about 50°.
    private static readonly double LeastSpin = double.DegreesToRadians(15);

    // A shaft that wobbles by more than a fifth of the spin was being swung.
    private const double LargestWobbleShare = 0.2;

    // Three medians of a 2-D normal error are 3.5 SD.
    private const double GateInMedians = 3;

    private const string HowToMove = "Lay the shaft in a groove, or hold it in a sleeve, and roll it through half a turn or more.";

    /// <summary>The unit direction in the tool's frame, pointing out of the tip.</summary>
    public required Vec3 Direction { get; init; }

    /// <summary>The RMS angle by which the shaft strayed during the spin, in radians.</summary>
    public required double Wobble { get; init; }

    /// <summary>The RMS error of <see cref="Direction"/> in radians, if the wobble is independent from pose to pose.</summary>
    public required double Accuracy { get; init; }

    /// <summary>Calibrates from tool-to-tracker poses, leaving out those that stray.</summary>
    /// <param name="poses">The spin.</param>
    /// <param name="outward">Any direction of the tool within 90° of the answer, such as from the sensors to the tip.</param>
    /// <exception cref="FiduciaException">The motion is not a spin.</exception>
    public static ShaftCalibration Solve(IReadOnlyList<Pose> poses, Vec3 outward)
    {
        if (poses.Count < FewestPoses)
        {
            throw new FiduciaException($"The spin has {poses.Count} usable poses, and needs at least {FewestPoses}. {HowToMove}");
        }

        IReadOnlyList<Pose> kept = poses;
        for (int round = 0; round < 5; round++)
        {
            kept = Steady(poses, new RotationSpread(kept));
        }

        var spread = new RotationSpread(kept);
        Vec3 direction = spread.Steadiest;
        double wobble = spread.Along(direction);
        if (spread.Most < LeastSpin || wobble > LargestWobbleShare * spread.Most)
        {
            string fault = spread.Most < LeastSpin ? "hardly turned" : "did not turn about one axis";
            throw new FiduciaException($"The tool {fault} during the spin. {HowToMove}");
        }

        return new ShaftCalibration
        {
            Direction = direction.Dot(outward) < 0 ? -direction : direction,
            Wobble = wobble,
            Accuracy = wobble / (Math.Sin(spread.Most) * Math.Sqrt(kept.Count - 2)),
        };
    }

    private static Pose[] Steady(IReadOnlyList<Pose> poses, RotationSpread spread)
    {
        Vec3 inTool = spread.Steadiest, inTracker = spread.Mean * inTool;
        double[] strayed = [.. poses.Select(pose => (pose.Rotation * inTool).AngleTo(inTracker))];
        double gate = GateInMedians * Statistics.Median(strayed);
        return [.. poses.Where((_, i) => strayed[i] <= gate)];
    }
}
