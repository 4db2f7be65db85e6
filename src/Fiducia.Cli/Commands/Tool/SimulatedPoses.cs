using System.CommandLine;
using Fiducia.Formats.Tools;
using Fiducia.Geometry;
using Fiducia.Tools;
using static Fiducia.Cli.Commands.Tool.ToolOptions;

namespace Fiducia.Cli.Commands.Tool;

/// <summary>The options of <c>tool simulate</c> that choose its poses: one, a range of motion, or those of a file.</summary>
internal sealed class SimulatedPoses
{
    // Gives an RMS to about 2 %.
    private const int EnoughDraws = 1000;

    private readonly Option<Vec3?> at = At(), angles = Angles();
    private readonly Option<Vec3?> referenceAt =
        Place("--reference-at", "Where the reference is in the tracker's frame, in mm. [default: the middle of the first model]");

    private readonly Option<Vec3?> referenceAngles =
        Place("--reference-angles", "How it is turned there, as --angles. [default: 0,0,0]");
    private readonly Option<Vec3> reach =
        Extent("--reach", "Moves the tip this many mm to either side of --at, along each axis.", 1e5);
    private readonly Option<Vec3> turn = Extent("--turn", "Turns the tool this many degrees to either side, about each axis.", 180);
    private readonly Option<double> step = CommandOptions.Number("--step", "The step of --reach, in mm.", 25, min: 0.001);
    private readonly Option<double> turnStep =
        CommandOptions.Number("--turn-step", "The step of --turn, in degrees.", 45, min: 0.001);
    private readonly Option<string?> file = CommandOptions.File("--poses", "Takes the poses from a file of pose pairs instead.");
    private readonly Option<int?> repeats =
        CommandOptions.OptionalInteger(
            "--repeats", $"Draws of the noise for each pose. [default: enough for {EnoughDraws} in all]", min: 1);

    public Option[] All => [.. Ranges, file, repeats];

    private Option[] Ranges => [at, angles, referenceAt, referenceAngles, reach, turn, step, turnStep];

    public PoseSet Read(Job job, Vec3 fieldCentre, bool hasReference, bool noisy)
    {
        PoseSet poses = job.Get(file) is { } path ? FromFile(job, path, hasReference) : PoseSet.Sweep(
            PoseOf(job.Get(referenceAt) ?? fieldCentre, job.Get(referenceAngles)),
            new PoseRange(PoseOf(job.Get(at), job.Get(angles)), job.Get(reach), double.DegreesToRadians(1) * job.Get(turn)),
            job.Get(step),
            double.DegreesToRadians(job.Get(turnStep)));
        return poses.Repeated(job.Get(repeats) ?? (noisy ? (EnoughDraws + poses.Count - 1) / poses.Count : 1));
    }

    private static Option<Vec3> Extent(string name, string description, double most) =>
        CommandOptions.Parsed(name, description, "N|X,Y,Z", text =>
            Array.ConvertAll(text.Split(','), part => CommandOptions.ParseNumber(part, 0, most)) switch
            {
                [var all] => new Vec3(all, all, all),
                [var x, var y, var z] => new Vec3(x, y, z),
                _ => throw new FiduciaException("give one number, or three with commas between."),
            });

    private PoseSet FromFile(Job job, string path, bool hasReference)
    {
        if (Array.Find(Ranges, job.Has) is { } clash)
        {
            throw new UsageException($"--poses gives the poses, so {clash.Name} has nothing to set. Leave one of them out.");
        }

        Placement[] pairs = PosePairFile.Read(path);
        if (!hasReference && pairs.Any(pair => pair.ReferenceToTracker != Pose.Identity))
        {
            job.Warn(
                $"With no --reference, the first row of each pair in {path} is ignored, and the second is in the tracker's frame.");
        }

        return PoseSet.Of(hasReference ? pairs : [.. pairs.Select(pair => pair with { ReferenceToTracker = Pose.Identity })]);
    }
}
