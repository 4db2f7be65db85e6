using System.CommandLine;
using Fiducia.Geometry;
using Fiducia.Jobs.Tools;
using static Fiducia.Cli.Tools.ToolFlags;

namespace Fiducia.Cli.Tools;

/// <summary>The options of <c>tool simulate</c> that choose its poses: one, a range of motion, or those of a file.</summary>
internal sealed class WorkspaceFlags
{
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
            "--repeats", $"Draws of the noise for each pose. [default: enough for {WorkspaceOptions.EnoughDraws} in all]", min: 1);

    public Option[] All => [.. Ranges, file, repeats];

    private Option[] Ranges => [at, angles, referenceAt, referenceAngles, reach, turn, step, turnStep];

    public WorkspaceOptions Read(AnalysisRun run) => run.Has(file) && Array.Find(Ranges, run.Has) is { } clash
        ? throw new UsageException($"--poses gives the poses, so {clash.Name} has nothing to set. Leave one of them out.")
        : new()
        {
            At = run.Get(at) ?? default,
            Angles = Radians(run.Get(angles)),
            ReferenceAt = run.Get(referenceAt),
            ReferenceAngles = Radians(run.Get(referenceAngles)),
            Reach = run.Get(reach),
            Turn = Radians(run.Get(turn)),
            Step = run.Get(step),
            TurnStep = double.DegreesToRadians(run.Get(turnStep)),
            Poses = run.Get(file),
            Repeats = run.Get(repeats),
        };

    private static Option<Vec3> Extent(string name, string description, double most) =>
        CommandOptions.Parsed(name, description, "N|X,Y,Z", text =>
            Array.ConvertAll(text.Split(','), part => CommandOptions.ParseNumber(part, 0, most)) switch
            {
                [var all] => new Vec3(all, all, all),
                [var x, var y, var z] => new Vec3(x, y, z),
                _ => throw new FiduciaException("give one number, or three with commas between."),
            });
}
