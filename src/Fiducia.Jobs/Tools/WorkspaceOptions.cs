using Fiducia.Formats.Tools;
using Fiducia.Geometry;
using Fiducia.Tools;
using static Fiducia.Jobs.Tools.ToolUnits;

namespace Fiducia.Jobs.Tools;

/// <summary>The poses in which designs are tried: one, a range of motion, or those of a file.</summary>
public sealed record WorkspaceOptions
{
    // Gives an RMS to about 2 %.
    internal const int EnoughDraws = 1000;

    /// <summary>Where the tip is in the reference's frame, in mm.</summary>
    public Vec3 At { get; init; }

    /// <summary>How the tool is turned in the reference's frame: radians about x, then y, then z.</summary>
    public Vec3 Angles { get; init; }

    /// <summary>Where the reference is in the tracker's frame, in mm. Null is the middle of the first model.</summary>
    public Vec3? ReferenceAt { get; init; }

    /// <summary>How it is turned there, as <see cref="Angles"/>.</summary>
    public Vec3 ReferenceAngles { get; init; }

    /// <summary>Moves the tip this many mm to either side of <see cref="At"/>, along each axis.</summary>
    public Vec3 Reach { get; init; }

    /// <summary>Turns the tool this many radians to either side, about each axis.</summary>
    public Vec3 Turn { get; init; }

    /// <summary>The step of <see cref="Reach"/>, in mm.</summary>
    public double Step { get; init; } = 25;

    /// <summary>The step of <see cref="Turn"/>, in radians.</summary>
    public double TurnStep { get; init; } = double.DegreesToRadians(45);

    /// <summary>The path of a file of pose pairs, which takes the place of all the above.</summary>
    public string? Poses { get; init; }

    /// <summary>Draws of the noise for each pose. Null is enough for 1000 in all.</summary>
    public int? Repeats { get; init; }

    internal PoseSet Read(JobContext job, Vec3 fieldCentre, bool hasReference, bool noisy)
    {
        Array.ForEach(Reach.ToArray(), reach => Require.Within(reach, 0, LongestLength));
        Array.ForEach(Turn.ToArray(), turn => Require.Within(turn, 0, Math.PI));
        Require.Within(Step, 0.001, double.MaxValue);
        Require.Within(TurnStep, 1e-5, double.PositiveInfinity);
        Require.Within(Repeats, 1, int.MaxValue);
        PoseSet poses = Poses is { } path ? FromFile(job, path, hasReference) : PoseSet.Sweep(
            PoseOf(ReferenceAt ?? fieldCentre, ReferenceAngles), new PoseRange(PoseOf(At, Angles), Reach, Turn), Step, TurnStep);
        return poses.Repeated(Repeats ?? (noisy ? (EnoughDraws + poses.Count - 1) / poses.Count : 1));
    }

    private PoseSet FromFile(JobContext job, string path, bool hasReference)
    {
        Require.That(this == new WorkspaceOptions { Poses = Poses, Repeats = Repeats },
            "Poses gives the poses, so the place and the ranges have nothing to set.");
        Placement[] pairs = PosePairFile.Read(path);
        if (!hasReference && pairs.Any(pair => pair.ReferenceToTracker != Pose.Identity))
        {
            job.Warn(
                $"With no --reference, the first row of each pair in {path} is ignored, and the second is in the tracker's frame.");
        }

        return PoseSet.Of(hasReference ? pairs : [.. pairs.Select(pair => pair with { ReferenceToTracker = Pose.Identity })]);
    }
}
