using System.CommandLine;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Tools;
using Fiducia.Geometry;
using Fiducia.Tools;
using static Fiducia.Cli.Commands.Tool.ToolOptions;

namespace Fiducia.Cli.Commands.Tool;

internal sealed class SimulateCommand
{
    private static readonly string[] PlaceColumns =
        ["design", "environment", .. ColumnNames.Position, "poses", "tip_rms_mm", "tip_max_mm", "angle_rms_deg"];

    private static readonly string[] ErrorColumns =
    [
        "design", "environment", "pose", .. ColumnNames.Position, .. ColumnNames.Quaternion,
        "dx_mm", "dy_mm", "dz_mm", "tip_mm", "angle_deg", ColumnNames.Status,
    ];

    private readonly Argument<string[]> tools =
        new("TOOL") { Description = "Tool files, or lists of them.", Arity = ArgumentArity.OneOrMore };
    private readonly Option<string[]> references =
        Files("--reference", "A reference's tool file, or a list. Each tool meets each reference.");
    private readonly EnvironmentOptions environments = new();
    private readonly SimulatedPoses poses = new();
    private readonly Option<bool> thinPlate =
        CommandOptions.Flag("--thin-plate", "Also tries each design with the thin-plate correction.");
    private readonly Option<bool> noNoise =
        CommandOptions.Flag("--no-noise", "Leaves out the sensors' noise, to show distortion alone.");
    private readonly Option<bool> eachPose =
        CommandOptions.Flag("--each-pose", "Also writes errors.csv, a row for each pose and draw.");
    private readonly Option<int> seed = CommandOptions.Seed();
    private readonly Option<int?> threads = Threads();

    public Command Create()
    {
        Command command = Analysis.CreateWithoutInput(
            "simulate",
            "Tracks designs that are not yet built, through noise and distortion, and compares them.",
            [references, .. environments.All, .. poses.All, thinPlate, noNoise, eachPose, seed, threads],
            Run);
        command.Add(tools);
        return command.WithExample(
            "fiducia tool simulate examples/tools/shaver.json examples/tools/endoscope.json "
            + "--reference examples/tools/cranial-reference.json --model examples/tracker/model.json --undistorted "
            + "--reach 50 --turn 90 -o out/simulate");
    }

    private void Run(Job job)
    {
        ToolDesign[] designs = Designs(job);
        (TrackerEnvironment[] rooms, Vec3 centre) = environments.Read(job);
        var options = new SimulationOptions
        {
            Noise = !job.Get(noNoise),
            Seed = job.Get(seed),
            Threads = job.Get(threads) ?? Environment.ProcessorCount,
            Cancellation = job.Cancellation,
        };
        PoseSet chosen = poses.Read(job, centre, designs[0].Reference is not null, options.Noise);
        var comparison = new DesignComparison(job);
        using TableWriter places = job.Output.Table("places.csv", PlaceColumns);
        using TableWriter? errors = job.Get(eachPose) ? job.Output.Table("errors.csv", ErrorColumns) : null;
        double done = 0;
        foreach (TrackerEnvironment room in rooms)
        {
            SimulatedDesign[] results = DesignSimulator.Compare(
                designs, room, chosen, options, () => job.Progress("Simulating", ++done / (rooms.Length * designs.Length)));
            comparison.Add(results);
            Array.ForEach(results, result => WritePlaces(places, result));
            Array.ForEach(errors is null ? [] : results, result => WriteErrors(errors!, result));
        }

        Summarize(job, comparison, rooms.Length, chosen.Count);
    }

    private void Summarize(Job job, DesignComparison comparison, int rooms, int count)
    {
        (string best, double rms) = comparison.Overall.MinBy(design => design.Rms);
        job.Summarize(new { best_design = best, tip_rms_mm = rms });
        job.Report.Title = "Simulated tip error";
        job.Report.Subtitle = string.Join(", ", job.Get(tools));
        job.Report.Figure(comparison.Overall.Length > 1 ? "Best design" : "Design", best)
            .Figure("Its tip error", $"{rms:0.00} mm", rooms > 1 ? $"RMS over {rooms} environments" : "RMS")
            .Figure("Poses", $"{count}", job.Get(noNoise) ? "without noise" : "with the sensors' noise");
        comparison.Write();
    }

    private ToolDesign[] Designs(Job job)
    {
        if (job.Get(tools).FirstOrDefault(word => word.StartsWith('-') && !File.Exists(word)) is { } unknown)
        {
            throw new UsageException($"'{unknown}' is not an option.");
        }

        ToolDefinition[] instruments = [.. job.Get(tools).SelectMany(ToolFile.ReadAll)];
        ToolDefinition?[] frames = [.. job.Get(references).SelectMany(ToolFile.ReadAll).DefaultIfEmpty()];
        bool[] corrections = job.Get(thinPlate) ? [false, true] : [false];
        ToolDesign[] designs =
        [
            .. from tool in instruments
               from reference in frames
               from corrected in corrections
               let name = frames.Length == 1 ? tool.Name : instruments.Length == 1 ? reference.Name : $"{tool.Name} / {reference.Name}"
               select new ToolDesign(corrected ? $"{name} + thin plate" : name, tool, reference, corrected),
        ];
        return
        [
            .. designs.Zip(
                DesignComparison.Distinct(designs.Select(design => design.Name)), (design, name) => design with { Name = name }),
        ];
    }

    private static void WritePlaces(TableWriter table, SimulatedDesign result)
    {
        foreach (PlaceError place in result.ByPlace())
        {
            table.Text(result.Design.Name).Text(result.Environment).Vector(place.Place).Number(place.Poses)
                .Number(place.TipRms).Number(place.TipMax).Number(Degrees(place.AngleRms)).EndRow();
        }
    }

    private static void WriteErrors(TableWriter table, SimulatedDesign result)
    {
        foreach ((int index, TrackingError error) in result.Errors.Index())
        {
            Pose held = result.Poses.At(index, result.Design.Tool.Tip).ToolToReference;
            table.Text(result.Design.Name).Text(result.Environment).Number(index + 1).Vector(held * result.Design.Tool.Tip)
                .Quaternion(held.Rotation);
            (error.IsCovered ? table.Vector(error.Tip).Number(error.Tip.Length).Number(Degrees(error.Angle)) : table.Empty(5))
                .Word(error.IsCovered ? ToolStatus.Ok : ToolStatus.OutsideModel).EndRow();
        }
    }
}
